"""What a check covered, how, and on what assumptions. This is the one place that puts it into words."""

from __future__ import annotations

from typing import Any

import attrs

from ..errors import LimitReached
from ..game.measures import Measure, eta, measure_name
from ..game.problem import AnyProblem, backend_of
from .claim import Claim

SKIPPED_INPUTS = "inputs with OPT = 0 are not judged"


@attrs.frozen
class Games:
    """Some games, in full ``words``, and in short as a ``place`` with ``limits``.

    The limits are all the ways in which these are fewer than all games of that place.
    """

    words: str
    place: str = attrs.Factory(lambda games: games.words, takes_self=True)
    limits: tuple[str, ...] = ()

    def only(self) -> Games:
        """The same games, as the part of a larger scope that was finished."""
        return Games(f"finished only {self.words}", f"only {self.place}", self.limits)

    def limited(self, *limits: str) -> Games:
        return attrs.evolve(self, limits=(*self.limits, *limits))


@attrs.frozen
class Coverage:
    """The parts of a scope. Each is a clause in lower case, with no full stop.

    Args:
        games: The games that were covered.
        method: How they were covered. It starts with "by", or is empty.
        assumptions: All that the result takes on trust, each as a short sentence that can follow "that".
        notes: What a reader must know to read the claim as the check did.

    >>> Coverage(Games("every input"), "by Z3", ("the model is faithful", "hashes do not matter")).words()
    'every input; by Z3, assuming that the model is faithful, and that hashes do not matter'
    """

    games: Games
    method: str = ""
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def words(self) -> str:
        """Return the text for ``Verdict.scope``."""
        text = self.games.words
        if self.method:
            text += f"; {self.method}"
        if self.assumptions:
            text += ", assuming that " + ", and that ".join(self.assumptions)
        return "; ".join([text, *self.notes])

    def read_as(self, claim: Claim | None, measure: Measure = eta, *, randomized: bool = False) -> Coverage:
        """Add the notes on what ALG, η and the parameters of the claim mean."""
        games = self.games
        notes = list(self.notes)
        if randomized:
            notes.append(
                "ALG is the expectation over the algorithm's coins on a fixed input, not a single game's"
            )
            games = games.limited("in expectation")
        if claim is not None and claim.needs_opt:
            notes.append(SKIPPED_INPUTS)
        if claim is not None and claim.parameters:
            values = ", ".join(f"{name} = {value}" for name, value in claim.parameters.items())
            notes.append(f"in the claim, {values}")
        if measure is not eta:
            notes.append(f"η is the error measure {measure_name(measure)}")
            games = games.limited(f"η = {measure_name(measure)}")
        return attrs.evolve(self, games=games, notes=tuple(notes))

    def noting(self, *notes: str) -> Coverage:
        return attrs.evolve(self, notes=(*self.notes, *notes))


NOTHING = Coverage(Games("nothing"))


class NoGame(LimitReached):
    """No game of the scope is judged. Any claim would be true of all of them, so none is said to hold."""

    def __init__(self, why: str = "the claim needs OPT > 0, and OPT is 0 on every input") -> None:
        super().__init__(why)

    def __str__(self) -> str:
        return f"no game was judged: {self.args[0]}"


def games_on(problem: Any, lead: str = "") -> Games:
    """Games that are described by a problem's name, with some words before it."""
    backend = backend_of(problem)
    return Games(lead + backend.words(), backend.place())


def one_game(words: str, problem: AnyProblem) -> Games:
    """A refutation covers one game, so in short it says only where that game lies."""
    return Games(words, f"a game on {games_on(problem).place}")


def every_deterministic_algorithm(problem: AnyProblem) -> Games:
    return games_on(problem, "every deterministic algorithm on ").limited("deterministic")
