"""The adversary with the fewest cases, and its proof in sentences and as Python source."""

from __future__ import annotations

import ast
import dataclasses
import enum
import inspect
import math
import numbers
import os
import re
import sys
import tempfile
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import attrs

from ..claims.claim import Claim, Values
from ..errors import AdvgameError
from ..formats.exports import latex, latex_file, mathematics
from ..formats.text import counted
from ..game.loading import as_adversary
from ..game.measures import Measure, eta, measure_name
from ..game.naming import ARGUMENTS
from ..game.players import Adversary
from ..game.problem import backend_of
from ..introspection.bytecode import facts_of
from ..search.fewest_cases import Argument, Symmetry
from ..util.files import PathLike, as_path, check_writable, write_text
from ..util.values import order_key, shown, spelled
from ..workers.ownership import is_advgames, is_users
from .forces import forces


def is_proof_file(path: PathLike) -> bool:
    return as_path(path).suffix.lower() in (".py", ".tex")


class Theorem(NamedTuple):
    """No algorithm guarantees the ``claim``. ``place`` and ``points`` are as in a ``CaseQuest``."""

    claim: str
    measure: Measure
    place: str
    points: str

    @property
    def negation(self) -> str:
        return f"not ({' '.join(self.claim.split())})"


class FoundAdversary(Adversary):
    """Plays a proof with the fewest cases. It prints as that proof, and ``save`` writes it."""

    def __init__(self, problem: Any, prediction: Any, argument: Argument, theorem: Theorem) -> None:
        self.problem = problem
        self.prediction = prediction
        self.argument = argument
        self.theorem = theorem
        self.steps = _spelled_out(argument)

    def attack(self) -> Iterator[Any]:
        asks_for_holdings = backend_of(self.problem).predicts_requests
        step = self.steps
        yield from step.sends
        while step.yes and step.no:
            is_so = step.question in self.accepted if asks_for_holdings else self.state == step.question
            step = step.yes if is_so else step.no
            yield from step.sends

    def save(self, path: PathLike) -> None:
        """Write the proof as ``.tex``, or as ``.py`` a plain adversary that ``forces`` has accepted."""
        file = as_path(path)
        if not is_proof_file(file):
            raise AdvgameError(f"a proof with the fewest cases is saved as .py or .tex, not as {file.name}")
        check_writable(path)
        write_text(path, _checked_source(self, file) if file.suffix.lower() == ".py" else _latex_proof(self))

    def __str__(self) -> str:
        return "\n".join(f"{heading} {text}".strip() for heading, text in _Prose(self).paragraphs)


def _spelled_out(argument: Argument) -> Argument:
    """The same proof, with an argument for both answers to each question."""
    yes, no = (side and _spelled_out(side) for side in (argument.yes, argument.no))
    if argument.symmetry is not None:
        image = _image(yes or no, argument.symmetry)
        yes, no = yes or image, no or image
    return attrs.evolve(argument, yes=yes, no=no)


def _image(argument: Any, symmetry: Symmetry) -> Argument:
    def moved(inner: Mapping[Any, Any], outer: Mapping[Any, Any]) -> dict[Any, Any]:
        return {outer[thing]: outer[image] for thing, image in inner.items()}

    return Argument(
        sends=tuple(symmetry.requests[request] for request in argument.sends),
        ends=argument.ends,
        question=argument.yes and symmetry.requests[argument.question],
        yes=argument.yes and _image(argument.yes, symmetry),
        no=argument.no and _image(argument.no, symmetry),
        symmetry=argument.symmetry and Symmetry(*map(moved, argument.symmetry, symmetry)),
    )


# In sentences


def _listed(items: Sequence[str], link: str = "and") -> str:
    return f"{', '.join(items[:-1])} {link} {items[-1]}" if len(items) > 1 else items[0]


def _unquoted(text: str) -> str:
    """A paper calls a vertex a, and not 'a'."""
    return re.sub(r"'([A-Za-z]\w*)'", r"\1", text)


def _symmetry_words(symmetry: Symmetry, points: str) -> str:
    cycles = []
    left = {point: image for point, image in symmetry.points.items() if point != image}
    while left:
        cycle = [min(left, key=order_key)]
        while (image := left.pop(cycle[-1])) != cycle[0]:
            cycle.append(image)
        cycles.append(list(map(spelled, cycle)))

    if not points:
        return "mirroring the path"
    if all(len(cycle) == 2 for cycle in cycles):
        return f"swapping the {points} " + ", and ".join(map(_listed, cycles))
    return f"permuting the {points} by " + "".join(f"({' '.join(cycle)})" for cycle in cycles)


class _Prose:
    """Writes the ``paragraphs`` of a proof. Each is a heading, which may be empty, and a text."""

    def __init__(self, found: FoundAdversary) -> None:
        self._theorem = found.theorem
        self._claim = Claim(found.theorem.claim)
        self._backend = backend_of(found.problem)
        self.paragraphs = [["", ""]]

        if self._claim.uses_error and self._backend.predicts_requests:
            predicted = list(map(spelled, found.prediction))
            self._say(f"Predict {_listed(predicted or ['nothing'])}.")
        elif self._claim.uses_error and found.prediction is not None:
            self._say(f"The prediction is {spelled(found.prediction)}.")
        if not found.argument.sends:
            self._say("Send nothing.")
        self._argue(found.argument, "", "")

    def _say(self, sentence: str) -> None:
        text = f"{self.paragraphs[-1][1]} {sentence[0].upper()}{_unquoted(sentence[1:])}"
        self.paragraphs[-1][1] = text.strip()

    def _argue(self, argument: Argument, lead: str, number: str) -> None:
        """``lead`` begins the first sentence, and ``number`` is that of the case around the argument."""
        if argument.sends:
            self._say(f"{lead}send {_listed(list(map(self._arrival, argument.sends)))}.")
        elif lead:
            self._say(f"{lead}stop." if argument.ends else f"{lead}go on as follows.")

        sides = [(side, answer) for side, answer in ((argument.yes, True), (argument.no, False)) if side]
        sides.sort(key=lambda pair: (pair[0].cases, len(pair[0].sends)))
        facts = [self._fact(argument.question, answer) for _, answer in sides]
        if not sides:
            self._say(f"Then {self._scores(argument.ends)}.")
        elif argument.symmetry is not None:
            how = _symmetry_words(argument.symmetry, self._theorem.points)
            self._say(f"By symmetry ({how}), we may assume that {facts[0]}.")
            self._argue(sides[0][0], "", number)
        elif sides[0][0].cases == 1:
            for (side, _), start in zip(sides, (f"if {facts[0]}, ", "otherwise "), strict=True):
                self.paragraphs.append(["", ""])
                self._argue(side, start, number)
        else:
            for count, (side, _) in enumerate(sides):
                self.paragraphs.append([f"Case {number}{count + 1}: {_unquoted(facts[count])}.", ""])
                self._argue(side, "", f"{number}{count + 1}.")

    def _arrival(self, arrival: Any) -> str:
        if self._backend.hints is None:
            return spelled(arrival)
        return f"{spelled(arrival[0])} with the hint {spelled(arrival[1])}"

    def _fact(self, question: Any, answer: bool) -> str:
        if self._backend.predicts_requests:
            return f"the algorithm {'holds' if answer else 'does not hold'} {spelled(question)}"
        return f"the algorithm's state is {'' if answer else 'not '}{spelled(question)}"

    def _scores(self, ends: frozenset[Values]) -> str:
        totals = sorted({end.alg for end in ends})
        end = next(iter(ends))
        named = {"OPT": end.opt, "η": end.eta} if self._claim.uses_error else {"OPT": end.opt}
        named |= {name: getattr(end, name) for name in sorted(self._claim.variables & {"n", "k"})}

        # A bound on ALG leads to the conclusion only if the claim fails wherever ALG is worse still.
        minimizes = self._backend.minimizes
        worse = (totals[-1] + 1, 2 * totals[-1] + 1) if minimizes else (min(totals[0], 0),)
        between = range(math.ceil(totals[0]), math.floor(totals[-1]) + 1)[:100]
        alg = f"ALG = {_listed(list(map(str, totals)), 'or')}"
        probes = (end._replace(alg=other) for other in (*worse, *between))
        if len(totals) > 1 and all(map(self._claim.fails, probes)):
            alg = f"ALG ≥ {totals[0]}" if minimizes else f"ALG ≤ {totals[-1]}"
        return _listed([*(f"{name} = {value}" for name, value in named.items()), alg])


def _latex_proof(found: FoundAdversary) -> str:
    theorem = found.theorem
    statement = f"For {_unquoted(theorem.place)}, no deterministic algorithm guarantees"
    if theorem.measure is not eta:
        statement = f"Let η be the error measure {measure_name(theorem.measure)}. {statement}"

    paragraphs = [
        rf"\emph{{{latex(heading)}}} {latex(text)}" if heading else latex(text)
        for heading, text in _Prose(found).paragraphs
    ]
    proof = re.sub(r" (=|\$\\[lg]eq\$) ", r"~\1~", "\n\n".join(paragraphs))  # No line ends inside a formula.
    body = [
        rf"\noindent\textbf{{Theorem.}} {latex(statement)}",
        rf"\[ {mathematics(theorem.claim)[1:-1]}. \]",
        "",
        rf"\noindent\emph{{Proof.}} {proof.strip()}",
        r"So the claim fails.\hfill\rule{1ex}{1ex}\par",
    ]
    return latex_file(r"\documentclass{article}", body)


# As Python


def _checked_source(found: FoundAdversary, file: Path) -> str:
    """The source is checked where it will lie, since it may import the problem from a neighbour."""
    theorem = found.theorem
    source = _Source(found, file).text
    file.resolve().parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=file.resolve().parent, prefix="advgame_", suffix=".py") as trial:
        Path(trial.name).write_text(source, encoding="utf-8")
        try:
            written = as_adversary(f"{trial.name}:Found")
            if backend_of(written.problem).identity() != backend_of(found.problem).identity():
                raise AdvgameError(f"its source would build {written.problem}, and not {found.problem}")
            verdict = forces(written, theorem.negation, error=theorem.measure)
            if not verdict:
                raise AdvgameError(f"forces does not accept its source: {verdict.reason}")
        except AdvgameError as error:
            raise _unwritable(file, str(error).replace(trial.name, file.name)) from None
    return source


def _unwritable(file: Path, why: str) -> AdvgameError:
    return AdvgameError(f"{file} was not written, since {why}. The proof can still be saved as .tex")


_IN_REPRS = {"networkx": "import networkx", "Fraction": "from fractions import Fraction"}


class _Source:
    """Writes the ``text`` of a module that imports only what it uses."""

    def __init__(self, found: FoundAdversary, file: Path) -> None:
        self._found = found
        self._file = file
        self._ours = {"Adversary"}
        self._libraries: set[str] = set()
        self._folders: set[str] = set()
        self._users: set[str] = set()
        self._copied: dict[str, str] = {}

        about = f"It forces {found.theorem.negation}, in {counted(found.argument.cases, 'case')}."
        if found.theorem.measure is not eta:
            about += f" Here eta is the error measure {measure_name(found.theorem.measure)}."
        lines = [f'"""{_escaped(about)}"""', "", f"problem = {self._problem(found.problem)}"]
        prediction = (
            list(found.prediction) if backend_of(found.problem).predicts_requests else found.prediction
        )
        if prediction is not None and prediction != []:
            lines.append(f"prediction = {self._literal(prediction)}")
        lines += ["", "def attack(self):", *_indented(self._statements(found.steps) or ["return []"])]

        paths = [
            f"sys.path.append(str(Path(__file__).parent / {folder!r}))" for folder in sorted(self._folders)
        ]
        if paths:
            self._libraries |= {"import sys", "from pathlib import Path"}
        groups = [
            sorted(self._libraries, key=lambda line: (line.startswith("from"), line)),
            [f"from advgame import {', '.join(sorted(self._ours))}"],
            [*paths, *sorted(self._users)],
        ]
        imports = "\n\n".join("\n".join(group) for group in groups if group)
        adversary = "\n".join(["class Found(Adversary):", *_indented(lines)])
        self.text = "\n\n\n".join([imports, *self._copied.values(), adversary]) + "\n"

    def _statements(self, step: Argument) -> list[str]:
        lines = []
        if len(step.sends) == 1:
            lines.append(f"yield {self._literal(step.sends[0])}")
        elif step.sends:
            lines.append(f"yield from {self._literal(list(step.sends))}")
        if step.yes is None or step.no is None:
            return lines

        if step.symmetry is not None:
            how = _symmetry_words(step.symmetry, self._found.theorem.points)
            lines.append(f"# These two cases are one, by {_escaped(how)}.")
        yes, no = self._statements(step.yes), self._statements(step.no)
        question = self._literal(step.question)
        if backend_of(self._found.problem).predicts_requests:
            test = f"{question} {'in' if yes else 'not in'} self.accepted"
        else:
            test = f"self.state {'==' if yes else '!='} {question}"

        lines += [f"if {test}:", *_indented(yes or no or ["return"])]
        if yes and no:
            lines += [f"el{no[0]}", *no[1:]] if no[0].startswith("if ") else ["else:", *_indented(no)]
        return lines

    def _problem(self, problem: Any) -> str:
        if is_advgames(type(problem).__module__):
            call = repr(problem)
            self._ours.add(re.split(r"\W", call)[0])
            self._libraries |= {_IN_REPRS[name] for name in _names_in(call) & _IN_REPRS.keys()}
            return call

        # A problem keeps its arguments as text. A long one is not spelled out, but an attribute may have it.
        arguments = {}
        for name, text in vars(problem).get(ARGUMENTS, {}).items():
            try:
                arguments[name] = ast.literal_eval(text or "None")
            except (SyntaxError, ValueError):
                if not hasattr(problem, name):
                    why = f"the argument {name} of {problem} is unknown; keep it as self.{name}"
                    raise _unwritable(self._file, why) from None
                arguments[name] = getattr(problem, name)
        return self._call(type(problem), arguments)

    def _call(self, kind: type, arguments: Mapping[str, Any]) -> str:
        keywords = (f"{name}={self._literal(value)}" for name, value in arguments.items())
        return f"{self._name(kind)}({', '.join(keywords)})"

    def _literal(self, value: Any) -> str:
        kind: Any = type(value)
        if value is None or kind in (bool, int, float, str, bytes, range):
            return repr(value)
        if isinstance(value, enum.Enum):
            return f"{self._name(kind)}.{value.name}"
        if isinstance(value, numbers.Rational):
            ratio = int(value.numerator), int(value.denominator)
            return str(ratio[0]) if ratio[1] == 1 else f"{self._name(Fraction)}{ratio}"
        if kind in (list, tuple):
            items = ", ".join(map(self._literal, value))
            return f"[{items}]" if kind is list else f"({items}{',' if len(value) == 1 else ''})"
        if kind in (set, frozenset):
            items = ", ".join(map(self._literal, sorted(value, key=order_key)))
            return f"{kind.__name__}({{{items}}})" if value else f"{kind.__name__}()"
        if kind is dict:
            return "{" + ", ".join(": ".join(map(self._literal, item)) for item in value.items()) + "}"
        if dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"):
            fields = inspect.signature(kind).parameters
            return self._call(kind, {name: getattr(value, name) for name in fields})
        raise _unwritable(self._file, f"{shown(value)} cannot be written as Python source")

    def _name(self, thing: Any) -> str:
        """Import a class or a function. One from a script or from inside a function is copied."""
        name: str = thing.__name__
        module = sys.modules.get(thing.__module__)
        file = Path(getattr(module, "__file__", None) or "")
        if is_advgames(thing.__module__):
            self._ours.add(name)
        elif not is_users(thing.__module__):
            self._libraries.add(f"from {thing.__module__} import {name}")
        elif thing.__module__ != "__main__" and thing.__qualname__ == name and file.stem.isidentifier():
            self._import_from(file.resolve(), name)
        elif name not in self._copied:
            self._copy(thing, vars(module) if module else {})
        return name

    def _import_from(self, file: Path, name: str) -> None:
        folder = file.parent
        parts = [] if file.stem == "__init__" else [file.stem]
        while (folder / "__init__.py").exists() and folder != self._file.resolve().parent:
            parts.insert(0, folder.name)
            folder = folder.parent
        if parts[0] == self._file.stem:
            raise _unwritable(self._file, f"it would import itself in place of {file}; choose another name")
        self._users.add(f"from {'.'.join(parts)} import {name}")
        if folder != self._file.resolve().parent:
            self._folders.add(Path(os.path.relpath(folder, self._file.resolve().parent)).as_posix())

    def _copy(self, thing: Any, namespace: Mapping[str, Any]) -> None:
        try:
            source = textwrap.dedent(inspect.getsource(thing)).rstrip()
        except (OSError, TypeError):
            raise _unwritable(self._file, f"{thing.__name__} has no source; define it in a file") from None

        self._copied[thing.__name__] = ""  # It may name itself.
        for name in sorted(_names_in(source) & namespace.keys() - self._copied.keys()):
            value = namespace[name]
            if isinstance(value, ModuleType):
                alias = "" if value.__name__ == name else f" as {name}"
                self._libraries.add(f"import {value.__name__}{alias}")
            elif callable(value) and getattr(value, "__name__", "") == name:
                self._name(value)
            else:
                self._copied[name] = f"{name} = {self._literal(value)}"
        del self._copied[thing.__name__]  # It must come after all that it uses.
        self._copied[thing.__name__] = source


def _names_in(source: str) -> set[str]:
    """The globals that some code uses."""
    try:
        codes = [compile(source, "", "exec")]
    except SyntaxError:
        return set()  # The check of the whole file will name the fault.
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
    return {name for code in codes for name in facts_of(code).globals if not name.startswith("__")}


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" if line else "" for line in lines]


def _escaped(text: str) -> str:
    """Text that ends neither a docstring nor a comment."""
    return repr(text)[1:-1].replace("\\'", "'").replace('"', '\\"')
