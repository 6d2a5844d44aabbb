"""What the finite graph of all inputs says about a claim, and about the competitive ratio."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sized
from fractions import Fraction

from ...claims.claim import Claim
from ...claims.coverage import NoGame
from ...claims.least import refuse_as_harder
from ...claims.linear import Form, any_length_refusal, inequality_of
from ...claims.verdict import no_ratio
from ...errors import AdvgameError, Discrepancy, LimitReached, Untrustworthy, clip
from ...game.players import name_of
from ...search.cycles import Edge, Lasso, LeastConstant, Potential, ScoreGraph, shortest_walk
from ...util.numbers import Number, tidy
from ...workers.child import tell
from ..opt_table import OptTable
from .certificate import Answer, PotentialCertificate, Tables, tables_to_data
from .findings import MAX_MOVES, Findings, negative_opt, witness_of
from .machine import FAULT, Machine
from .potential_checker import check_potential
from .product import NumberedInput, Product

MAX_EDGES = 5_000_000

_ENDLESS_MIXES = "the algorithm has few states, but their probabilities keep taking new values"
_ENDLESS_OPT = (
    "OPT's work functions do not close: the problem's states are endless, or drift ever further apart"
)
_LOOK_FURTHER = "If the values are many but not endless, a longer timeout lets the check look further"


class NeverCloses(LimitReached):
    """A machine has too many states, and perhaps infinitely many."""


class ProductGraph(ScoreGraph):
    """Each edge has an arrival as its label. The start of each prediction has that prediction's number.

    Attributes:
        nodes: The mix and the work function of each node.
    """

    def __init__(self, product: Product) -> None:
        machine = product.machine
        work = product.work
        super().__init__(range(len(machine.predictions)))
        arrivals = range(len(machine.arrivals))
        steps = [[machine.step(mix, arrival) for arrival in arrivals] for mix in range(len(machine.mixes))]
        growths = [[work.step(each, request) for request in product.requests] for each in range(len(work))]

        self.nodes = [(machine.start(prediction), work.start) for prediction in self.starts]
        numbers = {node: number for number, node in enumerate(self.nodes)}
        for source, (mix, function) in enumerate(self.nodes):  # the list grows as the loop goes on
            for arrival in arrivals:
                next_mix, alg = steps[mix][arrival]
                next_function, opt = growths[function][arrival]
                node = (next_mix, next_function)
                target = numbers.setdefault(node, len(self.nodes))
                if target == len(self.nodes):
                    self.nodes.append(node)
                self.add(source, target, alg, opt, arrival)

            if len(self.nodes) * len(arrivals) > MAX_EDGES:
                raise NeverCloses(f"the algorithm and OPT together have more than {len(self):,} states")

    def input_of(self, lasso: Lasso, turns: int = 0) -> NumberedInput:
        prefix = tuple(edge.label for edge in lasso.prefix)
        return NumberedInput(lasso.start, prefix, tuple(edge.label for edge in lasso.cycle), turns)


def close_machines(product: Product, patience: float) -> NumberedInput | None:
    """Find all states of both machines, or else a shortest input that leads to a fault.

    Each list is given ``patience`` seconds of the processor, and more for as long as its end draws nearer.
    """
    machine = product.machine
    fault = _close_states(machine, patience)
    if fault is not None:
        return fault

    for mix in _each_of(machine.mixes, patience, lambda: _ENDLESS_MIXES):
        for arrival in range(len(machine.arrivals)):
            machine.step(mix, arrival)

    for function in _each_of(product.work, patience, lambda: _ENDLESS_OPT):
        for request in product.work.requests:
            product.work.step(function, request)
    return None


def _close_states(machine: Machine, patience: float) -> NumberedInput | None:
    for prediction in range(len(machine.predictions)):
        if machine.start(prediction) == FAULT:
            return NumberedInput(prediction, ())

    def why_endless() -> str:
        return f"the algorithm's states do not close: {machine.growth()}"

    for state in _each_of(machine.states, patience, why_endless):
        for arrival in range(len(machine.arrivals)):
            if machine.answers(state, arrival) is None:
                *decisions, start = [earlier.call for earlier in machine.history(state)]
                return NumberedInput(
                    start.prediction, (*(call.arrival for call in reversed(decisions)), arrival)
                )
    return None


def _each_of(growing: Sized, patience: float, why_endless: Callable[[], str]) -> Iterator[int]:
    """Count through a list that grows meanwhile. Time is that of the processor, so load does not matter."""
    done = 0
    waiting_before = None
    next_look = time.process_time() + patience / 2
    while done < len(growing):
        yield done
        done += 1

        if time.process_time() > next_look:
            waiting = len(growing) - done
            tell(f"{done:,} states are done, and {waiting:,} more are known")
            if waiting_before is not None and waiting >= waiting_before:
                raise NeverCloses(f"{why_endless()}. {_LOOK_FURTHER}")
            waiting_before = waiting
            next_look = time.process_time() + patience / 2


_OPT = Form(opt=1)
_SHOWN_TURNS = 3
_A_LITTLE_LESS = Fraction(9, 10)


class AnyLength:
    """Answers a question about two machines that have been closed. It writes into ``findings``."""

    def __init__(self, product: Product, findings: Findings) -> None:
        self._product = product
        self._findings = findings
        self._graph = ProductGraph(product)
        self._opt_table = OptTable.of(product.work)
        findings.method = (
            f"by a potential function on {len(self._graph):,} states of the algorithm's own code and of OPT, "
            "which an independent checker confirmed"
        )

    def decide(self, claim: Claim) -> None:
        """Find a certificate or a breach, for the least value of the claim's constant if it has one."""
        base, slope, is_strict, divides_by_constant = inequality_of(claim)
        if claim.needs_opt and any(opt < 0 for _, opt in self._graph.gains):
            raise any_length_refusal(claim, "it divides by OPT, which can fall here; multiply that out")

        least = self._graph.least_constant(base, slope)
        if least.value is None or least.potential is None:
            assert least.witness is not None
            if (
                slope.without_constant().of(*self._graph.totals(least.witness.cycle or least.witness.prefix))
                < 0
            ):
                refuse_as_harder(claim)
            self._findings.value = 1 if divides_by_constant else 0
            self._refute(claim, least.witness, base.plus(self._findings.value, slope))
        elif is_strict and least.potential.deepest_fall == base.constant:
            self._refute(claim, least.potential.deepest_walk, base)
        elif claim.free is None:
            self._certify(claim, least.potential)
        elif divides_by_constant and least.value == 0:
            raise AdvgameError(
                f"{clip(claim.text)!r} holds for every positive {claim.free}, so none is the least"
            )
        else:
            self._findings.value = least.value
            bound = claim.bound(least.value)
            potential: Potential | Lasso = least.potential
            if divides_by_constant:  # that potential is for the claim times the constant
                potential = self._graph.potential(inequality_of(bound).base)
            assert isinstance(potential, Potential)
            self._certify(bound, potential)
            self._show_tight(least, base, slope)

    def _refute(self, claim: Claim, lasso: Lasso, form: Form) -> None:
        given = self._breach(lasso, form, strict=inequality_of(claim).is_strict)
        breach = witness_of(self._product, given)
        if claim.needs_opt and breach.opt == 0:
            raise any_length_refusal(claim, "it divides by OPT, which is 0 on some inputs; multiply that out")
        self._findings.breach = breach

    def _breach(self, lasso: Lasso, form: Form, *, strict: bool = False) -> NumberedInput:
        """Go round the cycle until the form is broken. Without a cycle, find a shortest breach."""
        graph = self._graph
        if not lasso.cycle:
            shortest = graph.shortest_breach(form, len(lasso.prefix), strict=strict)
            assert shortest is not None
            return graph.input_of(shortest)

        room = form.of(*graph.totals(lasso.prefix))
        fall = -form.without_constant().of(*graph.totals(lasso.cycle))
        turns = max(1, room // fall + 1)
        if len(lasso.prefix) + turns * len(lasso.cycle) > MAX_MOVES:
            raise LimitReached(
                f"a cycle of {len(lasso.cycle)} requests seems to break the claim after {turns:,} turns, "
                "which are too many to replay. Take a smaller additive constant"
            )
        return graph.input_of(lasso, turns)

    def _show_tight(self, least: LeastConstant, base: Form, slope: Form) -> None:
        """Find an input that needs the whole of the least value, or else a cycle that comes to need it."""
        if least.witness is None:
            return
        assert least.value is not None
        self._findings.tight_value = tidy(least.value * _A_LITTLE_LESS)
        lasso = self._attained(least, base, slope)
        if lasso is None:
            given = self._breach(least.witness, base.plus(self._findings.tight_value, slope))
        else:
            given = self._graph.input_of(lasso)
        self._findings.tight = witness_of(self._product, given)

    def _attained(self, least: LeastConstant, base: Form, slope: Form) -> Lasso | None:
        """Find a shortest input that needs the constant, and meets the form with nothing to spare."""
        assert least.value is not None
        assert least.potential is not None
        graph = self._graph
        values, scale, _, _ = least.potential
        form = base.plus(least.value, slope)
        costs = [tidy(scale * form.without_constant().of(*gain)) for gain in graph.gains]
        helps = [slope.without_constant().of(*gain) > 0 for gain in graph.gains]

        # Such an input uses up the whole potential, and wastes none of it at any step.
        def moves(place: tuple[int, bool]) -> Iterator[tuple[Edge, tuple[int, bool]]]:
            node, is_helped = place
            for edge in graph.out_of[node]:
                if costs[edge.gain] == values[edge.target] - values[node]:
                    yield edge, (edge.target, is_helped or helps[edge.gain])

        starts = [
            (node, slope.constant > 0) for node in graph.starts if values[node] == scale * form.constant
        ]
        walk = shortest_walk(starts, moves, lambda place: place[1] and values[place[0]] == 0)
        if walk and slope.of(*graph.totals(walk)) > 0:
            return Lasso(walk[0].source, walk)
        return None if least.witness is None or least.witness.cycle else least.witness

    def find_ratios(self) -> None:
        """Find the asymptotic ratio with its additive constant, and then the strict ratio."""
        self._refuse_negative_opt()
        findings = self._findings

        # With gains, the least c in ALG + c·OPT ≥ 0 is minus the ratio. No ratio is below 0 or above 2.
        sign = 1 if self._product.backend.minimizes else -1
        base = Form(alg=-sign)
        lowest = min(0, 2 * sign)
        in_the_limit = self._graph.least_constant(base, _OPT, at_least=lowest, cycles_only=True)
        if in_the_limit.witness is None and sign < 0:
            # OPT is bounded, so every ratio will do up to a constant. The best one that has a meaning is 1.
            in_the_limit = self._graph.least_constant(base, _OPT, at_least=-1, cycles_only=True)
        findings.asymptotic_ratio = self._confirmed_ratio(in_the_limit, sign)
        if in_the_limit.potential is not None:
            findings.additive = in_the_limit.potential.deepest_fall
        if in_the_limit.witness is not None:
            findings.cycle = witness_of(
                self._product, self._graph.input_of(in_the_limit.witness, _SHOWN_TURNS)
            )

        strict = in_the_limit
        findings.ratio = findings.asymptotic_ratio
        if findings.additive:
            assert in_the_limit.value is not None
            strict = self._graph.least_constant(base, _OPT, at_least=in_the_limit.value)
            findings.ratio = self._confirmed_ratio(strict, sign)

        lasso = strict.witness
        if strict.value is not None:
            lasso = self._attained(strict, base, _OPT) or lasso
        if lasso is None:
            raise no_ratio()
        findings.worst = [witness_of(self._product, self._graph.input_of(lasso, _SHOWN_TURNS))]

    def _refuse_negative_opt(self) -> None:
        if all(opt >= 0 for _, opt in self._graph.gains):
            return
        least = self._graph.least_constant(_OPT, Form())
        if least.witness is not None:
            raise negative_opt(self._product.subject)

    def _confirmed_ratio(self, least: LeastConstant, sign: int) -> Number | float:
        if least.value is None or least.potential is None:
            return sign * math.inf

        ratio = sign * least.value
        text = "ALG <= c*OPT + b" if sign > 0 else "ALG >= c*OPT - b"
        self._confirm(Claim(text, {"c": ratio, "b": least.potential.deepest_fall}), least.potential)
        return ratio

    def _certify(self, claim: Claim, potential: Potential) -> None:
        if claim.needs_opt and not any(opt for _, opt in self._graph.gains):
            raise NoGame

        tables = self._confirm(claim, potential)
        with contextlib.suppress(AdvgameError):  # a problem that no file can hold is kept as a record instead
            self._findings.certificate = PotentialCertificate(tables_to_data(tables))

    def _confirm(self, claim: Claim, potential: Potential) -> Tables:
        """Write the whole argument out as tables, and have the independent checker accept it."""
        machine = self._product.machine
        by_mix: list[dict[int, int]] = [{} for _ in machine.mixes]
        for (mix, function), value in zip(self._graph.nodes, potential.values, strict=True):
            by_mix[mix][function] = value

        def answers(state: int, arrival: int) -> list[Answer]:
            outcomes = machine.answers(state, arrival) or ()
            return [Answer(outcome.probability, outcome.action, outcome.state) for outcome in outcomes]

        arrivals = range(len(machine.arrivals))
        tables = Tables(
            problem=self._product.subject.scope.problem,
            algorithm=name_of(self._product.subject.algorithm),
            claim=claim,
            predictions=machine.predictions,
            starts=list(map(machine.start, self._graph.starts)),
            answers=[
                [answers(state, arrival) for arrival in arrivals] for state in range(len(machine.states))
            ],
            mixes=machine.mixes,
            opt=self._opt_table,
            potential=by_mix,
            scale=potential.scale,
        )
        try:
            check_potential(tables, "the potential function that was found")
        except Discrepancy as discrepancy:
            raise Untrustworthy(str(discrepancy)) from None
        return tables
