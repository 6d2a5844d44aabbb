import pytest

from advgame import AdvgameError, PlanRule
from advgame.conflict.rules.table import table_of


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("RIVALS ≤ 1", "rivals <= 1"),
        ("1 >= rivals", "rivals <= 1"),
        ("rivals = 1", "0 < rivals <= 1"),
        ("planned or predicted and not same_end", "planned or (predicted and (not same_end))"),
        ("not rivals == 0", "rivals != 0"),
        ("planned\n  or false", "planned"),
        ("planned", "rivals == 1 and same_start and same_end"),
    ],
)
def test_spellings(text, same):
    assert table_of(text).entries == table_of(same).entries


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("planned or predictd", "column 12: unknown term 'predictd'. Did you mean 'predicted'"),
        ("rival <= 1", "column 1: unknown term 'rival'. Did you mean 'rivals'"),
        ("rivals", "column 7: expected a comparison"),
        ("rivals <= 1.5", "column 11: expected rivals or a whole number"),
        ("rivals <= -1", "column 11: expected rivals or a whole number"),
        ("planned & predicted", "write and"),
        ("(planned", r"expected '\)', found the end"),
        ("planned and", "column 12: expected a term"),
        ("", "column 1: expected a term"),
        ("__import__('os')", "unknown term"),
        ("rivals <= 65", "too large"),
        ("rivals <= " + "9" * 1900, "too large"),
        ("planned or " * 200 + "planned", "too large"),
        ("(" * 40 + "planned" + ")" * 40, "nested more deeply"),
        ("not " * 40 + "planned", "nested more deeply"),
        (7, "a rule is text"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_mistakes(text, message):
    with pytest.raises(AdvgameError, match=message):
        PlanRule(text)


def test_a_mistake_in_a_class_is_reported_where_it_is_defined():
    with pytest.raises(AdvgameError, match="Did you mean 'planned'"):

        class Typo(PlanRule):
            rule = "planed"
