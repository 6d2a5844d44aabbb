"""Brings a claim to the form a·ALG ≥ b·OPT − c·η, or refuses it. A proof trusts this file.

Both sides are multiplied out as polynomials, with γ = η/OPT. Their difference must be a linear form times a
power of OPT. Where OPT > 0 that power does not change the sign. Where OPT = 0, ALG is 0 too, so the linear
form is c·η ≥ 0, and the claim is true there or not judged.
"""

from __future__ import annotations

from typing import NamedTuple, NoReturn

from ...claims.claim import Claim
from ...claims.linear import VARIABLES, Form, Monomial, NotLinear, multiplied_out
from ...errors import AdvgameError, clip
from ...util.numbers import Number, tidy


def in_words(weights: Form) -> str:
    """The claim a·ALG ≥ b·OPT − c·η says that the form (a, −b, c) is never negative."""
    error = f" − {_times(weights.eta, 'η')}" if weights.eta else ""
    return f"{_times(weights.alg, 'ALG')} ≥ {_times(-weights.opt, 'OPT')}{error}"


def _times(factor: Number, name: str) -> str:
    if factor == 0:
        return "0"
    return name if factor == 1 else f"{factor}·{name}"


class LinearClaim(NamedTuple):
    """The claim ``base + value * slope >= 0``, for a value of its free constant. Without one, no slope."""

    claim: Claim
    base: Form
    slope: Form
    divides_by_constant: bool

    def at(self, value: Number) -> Form:
        """The weights for one value of the constant. Raises unless b and c are at least 0."""
        weights = self.base.plus(value, self.slope)
        # The automaton may count too little of OPT and of η. That is safe only with these signs.
        if weights.opt > 0:
            _refuse(self.claim, "a larger OPT helps it")
        if weights.eta < 0:
            _refuse(self.claim, "a larger η harms it")
        return weights


def linear_claim(claim: Claim) -> LinearClaim:
    """The claim as a linear form.

    >>> in_words(linear_claim(Claim("ALG / OPT >= 1 - 2*gamma")).base)
    'ALG ≥ OPT − 2·η'
    """
    try:
        difference, link = multiplied_out(claim)
    except NotLinear as why:
        _refuse(claim, str(why))
    if link not in ("<=", ">="):
        _refuse(claim, f"it compares with {link}")

    degrees = {term.alg + term.opt + term.eta for term in difference} or {1}
    if len(degrees) > 1 or (degrees == {0} and not claim.needs_opt):
        _refuse(claim, "it has an additive constant, or is not linear")

    # A constant that divides is taken to be positive, and the claim is multiplied by it.
    lowest = min([0, *(term.free for term in difference)])
    factor = Monomial(opt=1 - degrees.pop(), free=-lowest)
    difference = {term.times(factor): coefficient for term, coefficient in difference.items()}

    base = [difference.pop(VARIABLES[name], 0) for name in ("alg", "opt", "eta")]
    slope = [difference.pop(VARIABLES[name]._replace(free=1), 0) for name in ("alg", "opt", "eta")]
    if difference:
        _refuse(claim, "it is not linear")
    if min(slope) < 0:
        _refuse(claim, f"a larger {claim.free} can make it harder to meet, so it has no least value")

    linear = LinearClaim(claim, Form(*map(tidy, base)), Form(*map(tidy, slope)), lowest < 0)
    linear.at(0)
    return linear


def _refuse(claim: Claim, why: str) -> NoReturn:
    raise AdvgameError(
        f"prove takes claims that come to a*ALG >= b*OPT - c*eta with b, c >= 0, and {clip(claim.text)!r} "
        f"is not one: {why}. verify checks any claim on a given problem"
    )
