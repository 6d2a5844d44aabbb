from hypothesis import given
from hypothesis import strategies as st

from advgame.conflict.check.claim_encoding import total
from advgame.search.formula import FALSE, TRUE, Formula


@given(st.lists(st.tuples(st.integers(-4, 4), st.booleans()), max_size=6))
def test_a_total_of_constant_terms_is_their_sum(weighted):
    number = total(Formula(), [(weight, TRUE if counts else FALSE) for weight, counts in weighted])
    expected = sum(weight for weight, counts in weighted if counts)
    assert [value for value in range(-25, 26) if number.between(value, value) == TRUE] == [expected]
