"""Confirms a potential from a problem's own moves. It shares nothing with the search, and runs no player.

Let the claim be a·ALG + b·OPT + d ≥ 0. If Φ is never negative, and every request has

    a·(what it adds to ALG) + b·(what it adds to OPT) ≥ Φ(after) − Φ(before),

then the sum over any input gives a·ALG + b·OPT ≥ −Φ(start). So the claim holds if Φ(start) ≤ d.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ...claims.linear import inequality_of
from ...errors import Discrepancy
from ...game.problem import backend_of
from ...util.numbers import Number, tidy
from ...util.values import action_key, shown
from ..moves import LegalMove, State
from ..opt_checker import confirmed_growths
from .certificate import Tables


def check_potential(tables: Tables, place: str) -> int:
    """Return the number of inequalities that were confirmed, or raise ``Discrepancy``."""
    return _Checker(tables, place).check()


class _Checker:
    def __init__(self, tables: Tables, place: str) -> None:
        self._tables = tables
        self._place = place
        self._inequality = inequality_of(tables.claim)
        self._options: dict[tuple[State, int], Mapping[object, LegalMove]] = {}

        hints = len(backend_of(tables.problem).hints or [None])
        is_full = all(len(row) == len(tables.opt.requests) * hints > 0 for row in tables.answers)
        self._require(is_full and bool(tables.answers), "its algorithm does not answer every request")

        # This has the number of the request of each arrival.
        self._requests = [request for request in range(len(tables.opt.requests)) for _ in range(hints)]

    def _require(self, condition: bool, otherwise: str) -> None:
        if not condition:
            raise Discrepancy(f"{self._place} is not valid: {otherwise}")

    def check(self) -> int:
        tables = self._tables
        self._check_shape()
        self._check_starts()
        growths = confirmed_growths(tables.problem, tables.opt, self._place)
        if tables.claim.needs_opt:  # the claim has been multiplied by OPT
            self._require(min(map(min, growths)) >= 0, "its claim divides by OPT, which can fall")

        form = self._inequality.base
        opt_terms = [[tidy(tables.scale * form.opt * growth) for growth in row] for row in growths]
        amounts = self._expected_amounts()
        numbers = {_as_set(mix): number for number, mix in enumerate(tables.mixes)}

        count = 0
        for mix, potentials in zip(tables.mixes, tables.potential, strict=True):
            self._require(min(potentials.values(), default=0) >= 0, "a potential is negative")
            self._require(
                all(state in amounts for state, _ in mix), "a mix has a state that is never reached"
            )
            for arrival, request in enumerate(self._requests):
                after = numbers.get(self._next_mix(mix, arrival))
                self._require(after is not None, "it lacks a mix that the algorithm can reach")
                amount = sum(chance * amounts[state][arrival] for state, chance in mix)
                alg_term = tidy(tables.scale * form.alg * amount)

                next_potentials = tables.potential[after or 0]
                for function, before in potentials.items():
                    later = next_potentials.get(tables.opt.successors[function][request])
                    if later is None or alg_term + opt_terms[function][request] < later - before:
                        sent = shown(tables.opt.requests[request])
                        self._require(False, f"its potential does not pay for the request {sent}")
                count += len(potentials)
        return count

    def _check_shape(self) -> None:
        tables = self._tables
        self._require(len(tables.predictions) == len(tables.starts) > 0, "each prediction needs a start")
        self._require(len(tables.potential) == len(tables.mixes), "each mix needs its potentials")

        distributions = [[chance for _, chance in mix] for mix in tables.mixes]
        for row in tables.answers:
            distributions += [[answer.probability for answer in answers] for answers in row]
        self._require(all(sum(each) == 1 for each in distributions), "probabilities do not add up to 1")

    def _check_starts(self) -> None:
        allowance = self._tables.scale * self._inequality.base.constant
        for start in self._tables.starts:
            first = self._tables.potential[start].get(0)
            is_enough = first is not None and first <= allowance
            if self._inequality.is_strict and first == allowance:
                is_enough = False
            self._require(is_enough, "its first potential is more than the claim's constant allows")

    def _expected_amounts(self) -> dict[int, list[Number]]:
        """Play the table by the problem's rules, and return its amounts by state and arrival."""
        tables = self._tables
        first_states = [state for start in tables.starts for state, _ in tables.mixes[start]]
        positions: dict[int, State] = dict.fromkeys(first_states, tables.problem.initial)
        reached = list(positions)

        amounts: dict[int, list[Number]] = {}
        for state in reached:  # the list grows as the loop goes on
            amounts[state] = []
            for request, answers in zip(self._requests, tables.answers[state], strict=True):
                expected: Number = 0
                for probability, action, after in answers:
                    option = self._option(positions[state], request, action)
                    if after not in positions:
                        positions[after] = option.state
                        reached.append(after)
                    self._require(positions[after] == option.state, "a state stands for two of the problem's")
                    expected += probability * option.amount
                amounts[state].append(expected)
        return amounts

    def _option(self, position: State, request: int, action: object) -> LegalMove:
        if (position, request) not in self._options:
            sent = self._tables.opt.requests[request]
            self._options[position, request] = backend_of(self._tables.problem).states.moves(position, sent)
        options = self._options[position, request]
        self._require(action_key(action) in options, "its algorithm makes an illegal move")
        return options[action_key(action)]

    def _next_mix(self, mix: Iterable[tuple[int, Number]], arrival: int) -> frozenset[tuple[int, Number]]:
        answers = self._tables.answers
        return _as_set(
            (answer.state, chance * answer.probability)
            for state, chance in mix
            for answer in answers[state][arrival]
        )


def _as_set(mix: Iterable[tuple[int, Number]]) -> frozenset[tuple[int, Number]]:
    """Add up the probabilities of each state."""
    chances: dict[int, Number] = {}
    for state, chance in mix:
        chances[state] = chances.get(state, 0) + chance
    return frozenset(chances.items())
