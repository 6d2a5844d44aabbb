import gzip
import logging

import pytest
from advgame.strategies import PageFile

from advgame import AdvgameError, play


def pages_in(folder, content, **keys):
    file = folder / "pages.txt"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return list(PageFile(file, **keys).attack())


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("3\n1\n16\n", None),
        ("3\r\n\r\n1\r\n16", None),
        ("3 1  16\n", None),
        ("3, 1, 16,", None),
        ("\ufeffpage\n3\n1\n16\n", None),
        ("3\n1\n16\n".encode("utf-16"), None),
        ('# a comment\n"3"\n1.0 # another\n0x10\n', None),
        ("3 1\n16\n", "all"),
        ("```csv\n3\n1\n16\n```\n", None),
        (gzip.compress(b"3\n1\n16\n", mtime=0), None),
        (",0\n0,3\n1,1\n2,16\n", "2"),
        ("Pages of May, by day\n\npage\n3\n1\n16\n", None),
        ("Page\ntime|page\n7|3\n8|1\n9|16\n", "page"),
        ("A title\ntime;page\n7;3\n8;1\n9;16\n", "2"),
        ("# time page\n7 3\n8 1\n9 16\n", "page"),
        ("time;Page\n7;3\n8;1\n9;16\n", "page"),
        ("sep=,\n7,3\n8,1\n9,16\n", "2"),
        ("\t3\n\t1\n\t16\n", "2"),
    ],
)
def test_ordinary_files_are_read(tmp_path, content, column):
    assert pages_in(tmp_path, content, column=column) == [3, 1, 16]


@pytest.mark.parametrize(
    ("content", "column", "complaint"),
    [
        ("", None, "has no page numbers"),
        ("1,3\n2,1\n", None, "line 1: this looks like a table"),
        ("3\n1,200\n", None, "line 2: this looks like a table"),
        ("time,page\n1,3\n", None, "line 1: this looks like a table"),
        ("3\n1.000\n", None, "line 2: expected a page number"),
        ("-3\n1\n", None, "line 1: expected a page number"),
        ("#N/A\n1\n", None, "line 1: expected a page number"),
        ("3\n#DIV/0!\n", None, "line 2: expected a page number"),
        (f"{2**64}\n", None, "line 1: expected a page number"),
        ("1,3\n2\n", "2", "line 2: expected a page number"),
        ("a,b\n1,2\n", "page", "no single column 'page'; its header is a, b"),
        (b"\x1f\x8b\x08\x00", None, "damaged or incomplete gzip"),
        (b"1\n\0\0\x01\n", None, "not a text file"),
        ("R a010\nW 1000\n", "2", "line 1: .*header=true or header=false"),
        ("3\n1\n", "2", "there is no column 2"),
        ("c1\n3\n1\n", None, "line 1: .*header=true or header=false"),
        (",7\n0,3\n1,1\n", "2", "line 1: this could be a row, or a header"),
        ("3\nbad\n1\n", None, "line 2: expected a page number"),
        ("3\n1e5\n", None, "line 2: expected a page number"),
        ("name,page\na,b,3\n", "page", "line 2: expected 2 fields"),
    ],
)
def test_other_files_are_refused_with_the_reason(tmp_path, content, column, complaint):
    with pytest.raises(AdvgameError, match=complaint):
        pages_in(tmp_path, content, column=column)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(AdvgameError, match=r"cannot read .*nowhere"):
        PageFile(tmp_path / "nowhere")


def test_huge_page_numbers_cost_no_memory(tmp_path):
    (tmp_path / "pages.txt").write_text(f"{2**64 - 1}\n5\n{2**64 - 1}\n")
    assert play("lru", PageFile(tmp_path / "pages.txt", k=1)).alg == 3


def test_true_hints_make_the_blind_oracle_optimal():
    game = play("blind-oracle", "pages:hints=true")
    assert game.eta == 0
    assert game.alg == game.opt
    assert play("lru", "pages:hints=true").alg > game.opt


@pytest.mark.parametrize(
    ("content", "keys", "pages"),
    [
        ("time,object\n0,0a3f\n1,1000\n", {"column": "object"}, [0xA3F, 0x1000]),
        ("R a010\nW 1b00\n", {"column": 2}, [0xA010, 0x1B00]),
        ("R a010\nW 1000\n", {"column": 2, "header": False}, [0xA010, 0x1000]),
        ("c1\n3\n10\n", {"header": True}, [3, 10]),
    ],
)
def test_hexadecimal_pages_need_no_prefix(tmp_path, content, keys, pages):
    assert pages_in(tmp_path, content, **keys) == pages


def test_what_was_understood_is_logged(tmp_path, caplog):
    with caplog.at_level(logging.INFO, logger="advgame"):
        pages_in(tmp_path, "May\ntime;page\n7;3\n".encode("utf-16"), column="page")
    understood, warning = caplog.messages
    assert understood.endswith(
        "(encoded in UTF-16) as a table split by semicolons: 'page' (column 2); 1 value"
    )
    assert warning.endswith("ignored text above the header (line 1)")
