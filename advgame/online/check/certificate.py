"""The certificate of a claim on inputs of any length, as an object and as a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

import attrs

from ...claims.claim import Claim
from ...claims.linear import inequality_of
from ...errors import AdvgameError
from ...game.kinds import problem_from_data
from ...game.problem import backend_of
from ...util.documents import Format, plain, reading, write_document
from ...util.files import PathLike
from ...util.numbers import Number, exact, whole
from ...util.values import Action, value_from_data, value_to_data
from ..opt_table import OptTable
from ..problem import OnlineProblem
from ..serialization import whole_problem_to_data

FORMAT = Format("advgame-potential", version=1)


class Answer(NamedTuple):
    """One way in which the algorithm answers an arrival, and its next state."""

    probability: Number
    action: Action
    state: int


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Tables:
    """An algorithm as a table, OPT as a table, and a potential on the pairs of their states.

    Attributes:
        answers: By state of the algorithm and then by arrival. Arrivals go by request and then by hint.
        mixes: Distributions over these states, each as pairs of a state and its probability.
        starts: The first mix for each of the ``predictions``.
        potential: By mix and then by work function, in units of ``1 / scale``.
    """

    problem: OnlineProblem
    algorithm: str
    claim: Claim
    predictions: Sequence[Any]
    starts: Sequence[int]
    answers: Sequence[Sequence[Sequence[Answer]]]
    mixes: Sequence[Sequence[tuple[int, Number]]]
    opt: OptTable
    potential: Sequence[Mapping[int, int]]
    scale: int


@attrs.frozen(repr=False)
class PotentialCertificate:
    """A potential function that shows a claim on inputs of any length. ``data`` is what its file holds."""

    data: Mapping[str, Any] = attrs.field(hash=False)

    @property
    def states(self) -> int:
        """How many pairs of a mix and a work function have a potential."""
        return sum(map(len, self.data["potential"]))

    def save(self, path: PathLike) -> None:
        """Write it as JSON, for ``replay``."""
        write_document(path, FORMAT, self.data)

    def smtlib(self) -> NoReturn:
        """Refuse, since SMT-LIB is written only for the certificates of ``prove``."""
        raise AdvgameError("only the certificates of prove have SMT-LIB; save this one, and replay the file")

    def __repr__(self) -> str:
        return f"<Potential for {self.data['claim']}, for {self.data['algorithm']}: {self.states:,} values>"


def tables_to_data(tables: Tables) -> dict[str, Any]:
    def answers_data(answers: Sequence[Answer]) -> list[Any]:
        return [[plain(chance), value_to_data(action), state] for chance, action, state in answers]

    return {
        "algorithm": tables.algorithm,
        "claim": tables.claim.text,
        "parameters": {name: plain(value) for name, value in tables.claim.parameters.items()},
        "problem": whole_problem_to_data(tables.problem),
        "predictions": list(map(value_to_data, tables.predictions)),
        "starts": list(tables.starts),
        "answers": [list(map(answers_data, row)) for row in tables.answers],
        "mixes": [[[state, plain(chance)] for state, chance in mix] for mix in tables.mixes],
        "opt": tables.opt.to_data(),
        "scale": tables.scale,
        "potential": [list(map(list, row.items())) for row in tables.potential],
    }


def tables_from_data(data: Mapping[str, Any], place: str) -> Tables:
    """Read a saved certificate. This checks only that its numbers refer to things that it has."""

    def state(number: object) -> int:
        return whole(number, "the number of a state", 0, len(data["answers"]) - 1)

    def probability(value: object) -> Number:
        return exact(value, "a probability", 0, 1)

    def answers(listed: Any) -> list[Answer]:
        return [
            Answer(probability(chance), value_from_data(action), state(to)) for chance, action, to in listed
        ]

    def potentials(listed: Any) -> dict[int, int]:
        last = len(data["opt"]["functions"]) - 1
        return {whole(at, "a work function", 0, last): whole(value, "a potential") for at, value in listed}

    with reading(place):
        problem = problem_from_data(data["problem"])
        if not isinstance(problem, OnlineProblem) or not isinstance(data["algorithm"], str):
            raise ValueError("it must have an OnlineProblem, and the name of an algorithm")
        claim = Claim(data["claim"], dict(data["parameters"]))
        inequality_of(claim)

        opt = OptTable.from_data(data["opt"])
        for request in opt.requests:
            backend_of(problem).normalize(request)
        return Tables(
            problem=problem,
            algorithm=data["algorithm"],
            claim=claim,
            predictions=list(map(value_from_data, data["predictions"])),
            starts=[whole(mix, "the number of a mix", 0, len(data["mixes"]) - 1) for mix in data["starts"]],
            answers=[list(map(answers, row)) for row in data["answers"]],
            mixes=[[(state(number), probability(chance)) for number, chance in mix] for mix in data["mixes"]],
            opt=opt,
            potential=list(map(potentials, data["potential"])),
            scale=whole(data["scale"], "scale", 1),
        )
