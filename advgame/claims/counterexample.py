"""An instance that refutes a claim, as an object, as Python and as a file."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..display import Displayed
from ..errors import AdvgameError, Discrepancy, clip
from ..game.instance import Instance
from ..game.kinds import problem_from_data
from ..game.loading import load_measure
from ..game.measures import MEASURES, Measure, MeasureLike, measure_name
from ..game.players import Algorithm, label_of, name_of, parameters_of
from ..game.problem import AnyProblem, Input, backend_of
from ..game.record import Game, Scored
from ..game.transcript import game_from_data, game_to_data, play_answers
from ..util.documents import Format, plain, reading, write_document
from ..util.files import PathLike
from ..util.numbers import Number, NumberRange, exact, tidy, whole
from ..util.values import spelled, value_from_data
from ..workers.imports import USER_MODULE
from .claim import Claim
from .trial import Trial, judged, values_of

FORMAT = Format("advgame-counterexample", version=4)


class Loop(NamedTuple):
    """The number of requests before the cycle of an input, and in one turn of it."""

    start: int
    length: int


class Counterexample(Instance, Scored, Displayed):
    """An instance on which an algorithm breaks a claim. It can be played like any ``Instance``.

    Attributes:
        alg: The algorithm's profit, or its expectation if the algorithm is randomized.
        opt: The optimal profit.
        eta: The error of the prediction.
        games: A pair of a probability and a game for each outcome of the algorithm's coins.
        claim: The claim, as text.
        parameters: The values of the parameters that the claim names, and of all real parameters.
        fault: The exception or illegal move, if there was one. The game then stops before it.
        prefix: The requests before the cycle, or all of them if there is none.
        cycle: Requests that are repeated after the prefix, and can be repeated for ever to the same effect.
            Only a check on inputs of any length finds one. Otherwise it is empty.
    """

    def __init__(
        self,
        instance: Instance,
        games: Sequence[tuple[Number, Game]],
        scores: tuple[Number, Number, Number],
        claim: str,
        fault: str = "",
        parameters: Mapping[str, Number] | None = None,
        maker: Expression | None = None,
        loop: Loop | None = None,
    ) -> None:
        super().__init__(instance.problem, instance.prediction, instance.requests)
        self.games = tuple(games)
        self.alg, self.opt, self.eta = scores
        self.claim = claim
        self.fault = fault
        self.parameters = dict(parameters or {})

        start, length = loop or Loop(len(self.requests), 0)
        self.prefix = self.requests[:start]
        self.cycle = self.requests[start : start + length]

        # A file keeps only the algorithm's name.
        _, game = self.games[0]
        self._maker = maker or Expression(repr(game.algorithm))

    @classmethod
    def of(
        cls,
        trial: Trial,
        algorithm: Algorithm,
        problem: AnyProblem,
        claim: Claim | str,
        measure: Measure,
        loop: Loop | None = None,
    ) -> Counterexample:
        """Make the counterexample of a trial, by playing its decisions through the engine."""
        names = (name_of(algorithm), "counterexample")
        games = []
        for answers, probability in trial.outcomes.items():
            played = Instance(problem, trial.prediction, trial.requests[: len(answers)])
            games.append((probability, play_answers(played, answers, measure, names)))

        return cls(
            Instance(problem, trial.prediction, trial.requests),
            games,
            scores=(trial.values.alg, trial.values.opt, trial.values.eta),
            claim=str(claim),
            fault=trial.fault,
            parameters=claim.parameters if isinstance(claim, Claim) else None,
            maker=expression_of(algorithm),
            loop=loop,
        )

    def python(self) -> str:
        """Return code that plays this instance again, to paste into a test."""
        _, game = self.games[0]
        return script(
            self._maker,
            self,
            error=game.error,
            scores=None if self.fault else (self.alg, self.opt, self.eta),
            is_one_game=len(self.games) == 1 and not self.fault,
        )

    def save(self, path: PathLike) -> None:
        """Write it as JSON, for ``replay``."""
        write_document(path, FORMAT, counterexample_to_data(self))


def loop_words(found: Counterexample) -> str:
    """Describe an input that has a cycle."""
    turns = (len(found.requests) - len(found.prefix)) // len(found.cycle)
    cycle = f"{turns:,} {'turn' if turns == 1 else 'turns'} of the cycle {_listed(found.cycle)}"
    return f"the prefix {_listed(found.prefix)} and then {cycle}" if found.prefix else cycle


def _listed(requests: Sequence[Any]) -> str:
    return f"[{clip(', '.join(map(spelled, requests)), 200)}]"


def counterexample_to_data(found: Counterexample) -> dict[str, Any]:
    data = {
        "claim": found.claim,
        "fault": found.fault,
        "alg": plain(found.alg),
        "opt": plain(found.opt),
        "eta": plain(found.eta),
        **_instance_to_data(found),
        "games": [{"probability": plain(chance), **game_to_data(game)} for chance, game in found.games],
    }
    if found.parameters:
        data["parameters"] = {name: plain(value) for name, value in found.parameters.items()}
    if found.cycle:
        data["cycle"] = {"start": len(found.prefix), "length": len(found.cycle)}
    return data


def _instance_to_data(found: Counterexample) -> dict[str, Any]:
    backend = backend_of(found.problem)
    sequences = dict.fromkeys([found.requests, *(game.requests for _, game in found.games)])
    return {
        "problem": backend.problem_to_data([Input(found.prediction, requests) for requests in sequences]),
        "prediction": backend.value_to_data(backend.plain_prediction(found.prediction)),
        "requests": backend.value_to_data(found.requests),
    }


def counterexample_from_data(
    data: Mapping[str, Any], place: str, error: MeasureLike = None
) -> Counterexample:
    """Score the saved games again, and check that together they refute the claim."""
    with reading(place):
        problem = problem_from_data(data["problem"])
        instance = Instance(problem, value_from_data(data["prediction"]), value_from_data(data["requests"]))
        parameters = {name: exact(value, name) for name, value in dict(data.get("parameters", {})).items()}
        claim = Claim(data["claim"], parameters, roots=True)
        claim.check_fits(problem)
        fault = data["fault"]
        loop = _loop_from_data(data["cycle"], instance.requests) if "cycle" in data else None
        measure_named = str(data["games"][0]["error"])
        stated = tuple(exact(data[key], key) for key in ("alg", "opt", "eta"))
        chances = [exact(game["probability"], "a probability", 0, 1) for game in data["games"]]
        if sum(chances) != 1 or not isinstance(fault, str):
            raise ValueError("the probabilities of its games must add up to 1, and its fault must be text")

    measure = load_measure(error) if error else MEASURES.get(measure_named)
    if measure is None or measure_name(measure) != measure_named:
        raise AdvgameError(f"{place} uses the error measure {measure_named}; give that with --error")

    games = []
    for number, (chance, saved) in enumerate(zip(chances, data["games"], strict=True), 1):
        game = game_from_data(saved, f"{place}, game {number}", measure)
        if not _is_played_on(game, instance, may_stop_early=bool(fault)):
            raise Discrepancy(f"{place} has a game on another instance than the one that it states")
        games.append((chance, game))

    alg = tidy(sum(chance * game.alg for chance, game in games))
    opt, eta = backend_of(problem).score(instance.prediction, instance.requests, measure)
    if (alg, opt, eta) != stated:
        raise Discrepancy(
            f"{place} states ALG, OPT, η = {', '.join(map(str, stated))}, "
            f"but its games give {alg}, {opt}, {eta}"
        )
    if not fault and judged(claim, values_of(problem, instance.requests, alg, opt, eta), lambda: instance):
        raise Discrepancy(f"{place} is no counterexample: {claim} is true of it")
    return Counterexample(instance, games, (alg, opt, eta), claim.text, fault, parameters, loop=loop)


def _loop_from_data(data: Mapping[str, Any], requests: tuple[Any, ...]) -> Loop:
    start = whole(data["start"], "the start of the cycle", 0, len(requests) - 1)
    length = whole(data["length"], "the length of the cycle", 1, len(requests) - start)
    turns = (len(requests) - start) // length
    if requests[start:] != requests[start : start + length] * turns:
        raise ValueError("its requests do not repeat the cycle that it states")
    return Loop(start, length)


def _is_played_on(game: Game, instance: Instance, *, may_stop_early: bool) -> bool:
    requests = instance.requests
    if may_stop_early:
        requests = requests[: len(game.requests)]
    ours, theirs = backend_of(game.problem), backend_of(instance.problem)
    if game.requests != requests:
        return False
    if ours.plain_prediction(game.prediction) != theirs.plain_prediction(instance.prediction):
        return False

    # A user's problem is saved only as far as a game uses it.
    inputs = [Input(ours.plain_prediction(game.prediction), requests)]
    return bool(theirs.agrees_with(ours, inputs))


_BUILT_IN_ALGORITHMS = "advgame.algorithms"


class Expression(NamedTuple):
    """Python code for a value, with the import statements that it needs."""

    code: str
    imports: tuple[str, ...] = ()


def expression_of(algorithm: Algorithm) -> Expression:
    """Write the algorithm's name if it was given by one, and else a call of its class."""
    label = label_of(algorithm)
    if label:
        return Expression(repr(label))

    kind = type(algorithm)
    imports: list[str] = []
    arguments = []
    for name, parameter in parameters_of(kind).items():  # type: ignore[arg-type]
        value = getattr(algorithm, name, parameter.default)
        if name not in vars(algorithm) and value is getattr(kind, name, None):
            continue  # The class itself supplies this value.
        if isinstance(value, Algorithm):
            inner = expression_of(value)
            imports += inner.imports
            arguments.append(f"{name}={inner.code}")
        elif value is not parameter.default:
            arguments.append(f"{name}={value!r}")

    module = kind.__module__
    if module.startswith(f"{_BUILT_IN_ALGORITHMS}."):
        module = _BUILT_IN_ALGORITHMS
    is_importable = module != "__main__" and not module.startswith(USER_MODULE)
    if is_importable and kind.__qualname__ == kind.__name__:
        imports.append(f"from {module} import {kind.__name__}")
    maker = kind.__name__
    own = vars(algorithm).keys() - parameters_of(kind).keys()  # type: ignore[arg-type]
    given = {
        name: vars(algorithm)[name] for name in sorted(own) if isinstance(getattr(kind, name, 0), NumberRange)
    }
    if given:  # values for a Real of the class
        maker = f"type({maker!r}, ({maker},), {given!r})"
    return Expression(f"{maker}({', '.join(arguments)})", tuple(imports))


def script(
    algorithm: Expression,
    instance: Instance,
    *,
    error: str,
    scores: tuple[Number, Number, Number] | None,
    is_one_game: bool,
) -> str:
    """Write a script that plays the instance and asserts its ``scores``. Without scores, playing raises."""
    backend = backend_of(instance.problem)
    prediction = list(instance.prediction) if backend.predicts_requests else instance.prediction
    given = [f"prediction = {prediction!r}", f"requests = {list(instance.requests)!r}"]

    function = "play" if is_one_game else "expect"
    names = ["Instance", function]
    problem = "problem"  # The reader must supply a problem of their own.
    if backend.is_builtin:
        problem = repr(instance.problem)
        names.append(re.split(r"[.(]", problem)[0])

    arguments = [algorithm.code, f"Instance({problem}, prediction, requests)"]
    if error.startswith("custom:"):
        arguments.append(f"error={error.removeprefix('custom:')}")
    elif error != "eta":
        arguments.append(f"error={error!r}")

    check = "# The line above raises."
    if scores is not None:
        check = f"assert (result.alg, result.opt, result.eta) == {scores!r}"

    lines = []
    if "Fraction(" in "".join([algorithm.code, problem, check, *given]):
        lines.append("from fractions import Fraction")
    names += {*re.findall(r"\b(sqrt|exact)\(", " ".join([algorithm.code, problem, check, *given]))}
    if "networkx." in problem:
        lines.append("import networkx")
    lines += [
        f"from advgame import {', '.join(sorted(names))}",
        *algorithm.imports,
        *given,
        f"result = {function}({', '.join(arguments)})",
        check,
    ]
    return "\n".join(lines) + "\n"
