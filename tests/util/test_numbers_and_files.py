from decimal import Decimal
from fractions import Fraction

import pytest

from advgame import AdvgameError, exact, whole
from advgame.util import documents
from advgame.util.files import write_text, writing


@pytest.mark.parametrize(
    ("value", "number"),
    [
        (0.1, Fraction(1, 10)),
        (1 / 3, Fraction(1, 3)),
        (" 2/4 ", Fraction(1, 2)),
        (Decimal("2.0"), 2),
        ("1e3", 1000),
    ],
)
def test_numbers_are_read_exactly(value, number):
    assert exact(value, "x") == number
    assert type(exact(value, "x")) is type(number)


@pytest.mark.parametrize("value", [True, None, "1/0", "1e999999999", float("nan"), float("inf"), "two"])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(AdvgameError, match="x must be a number"):
        exact(value, "x")


@pytest.mark.parametrize(
    ("bounds", "words"), [((6, None), "at least 6"), ((None, 4), "at most 4"), ((0, 1), "from 0 to 1")]
)
def test_a_number_out_of_range_is_refused(bounds, words):
    with pytest.raises(AdvgameError, match=f"x must be {words}, not 5"):
        whole(5, "x", *bounds)


def test_a_failed_write_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "out.txt"
    write_text(path, "old")
    with pytest.raises(TypeError), writing(path) as file:
        file.writelines(["new", None])
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": ', "line 1, column 12: not JSON"),
        ('{"a": 1, "b": 2, "b": 3}', "the key 'b' appears twice"),
        ("[]", "has the format None"),
        ('{"format": "advgame-transcript", "version": "1"}', "version must be an integer"),
        ('{"format": "advgame-transcript", "version": 99}', "upgrade it"),
        (" " * 101, "larger than the limit"),
    ],
)
def test_a_bad_document_is_refused_with_its_cause(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(documents, "MAX_DOCUMENT_BYTES", 100)
    path = tmp_path / "game.json"
    path.write_text(text)
    with pytest.raises(AdvgameError, match=message):
        documents.read_document(path, [documents.Format("advgame-transcript", 1)])
