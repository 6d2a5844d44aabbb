"""Polynomials in unknown numbers, facts about them, and the questions that Z3 is asked."""

from __future__ import annotations

import contextlib
import hashlib
import math
import time
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

from ..search.formula import FALSE, TRUE, NoAnswer, is_satisfiable
from ..util.numbers import Number, tidy
from .algebraic import Algebraic, from_z3, sqrt

Monomial: TypeAlias = tuple[str, ...]  # the names of its factors, sorted
Polynomial: TypeAlias = frozenset[tuple[Monomial, Number]]  # no coefficient is 0
Model: TypeAlias = dict[str, Any]

# A set of signs is a sum of these.
NEGATIVE, ZERO, POSITIVE = 1, 2, 4
ANY_SIGN = NEGATIVE | ZERO | POSITIVE
RELATIONS = {1: "<", 2: "=", 3: "<=", 4: ">", 5: "distinct", 6: ">="}

# A name starts with a letter for its signs, so these are the same on every path, and need no solver.
_LETTERS = {POSITIVE: "P", POSITIVE | ZERO: "N"}

# A fact needs the axioms of the roots that it names. These marks stand among them.
NONLINEAR, QUANTIFIED, OPTS_CHOICE = "nonlinear", "quantified", "a choice of OPT"
_MARKS = frozenset({NONLINEAR, QUANTIFIED, OPTS_CHOICE})

_CACHED = 2**17
_FIRST_SECONDS = 2
_MAX_ROUNDS = 8


def constant(number: Number) -> Polynomial:
    return frozenset({((), tidy(number))} if number else ())


def unknown(name: str) -> Polynomial:
    return frozenset({((name,), 1)})


def added(first: Polynomial, second: Polynomial, factor: Number = 1) -> Polynomial:
    """``first + factor * second``."""
    terms = dict(first)
    for monomial, coefficient in second:
        total = terms.pop(monomial, 0) + factor * coefficient
        if total:
            terms[monomial] = total
    return frozenset(terms.items())


def scaled(polynomial: Polynomial, factor: Number) -> Polynomial:
    return added(frozenset(), polynomial, tidy(factor))


def multiplied(first: Polynomial, *others: Polynomial) -> Polynomial:
    for other in others:
        terms: dict[Monomial, Number] = {}
        for left, a in first:
            for right, b in other:
                monomial = tuple(sorted(left + right))
                terms[monomial] = terms.get(monomial, 0) + a * b
        first = frozenset(term for term in terms.items() if term[1])
    return first


def constant_in(polynomial: Polynomial) -> Number | None:
    """Its value, if it has no unknown."""
    if len(polynomial) > 1:
        return None
    monomial, coefficient = next(iter(polynomial), ((), 0))
    return None if monomial else coefficient


def sign_of(number: Any) -> int:
    return POSITIVE if number > 0 else NEGATIVE if number < 0 else ZERO


def signs_of(polynomial: Polynomial) -> int:
    """The signs that it can have, as far as the names of its unknowns show."""
    direction = 0
    is_strict = False
    for monomial, coefficient in polynomial:
        signs = _signs_of_monomial(monomial)
        direction |= POSITIVE if coefficient > 0 else NEGATIVE
        if signs == ANY_SIGN or direction == POSITIVE | NEGATIVE:
            return ANY_SIGN
        is_strict |= signs == POSITIVE
    return direction if is_strict else direction | ZERO


@lru_cache(maxsize=_CACHED)
def _signs_of_monomial(monomial: Monomial) -> int:
    if any(name[0] == "V" and monomial.count(name) % 2 for name in monomial):
        return ANY_SIGN
    return POSITIVE if all(name[0] == "P" for name in monomial) else POSITIVE | ZERO


@lru_cache(maxsize=_CACHED)
def smt(polynomial: Polynomial) -> str:
    """The polynomial in SMT-LIB. The text is the same in every process."""
    terms = []
    for monomial, coefficient in sorted(polynomial):
        number = f"{abs(coefficient.numerator)}.0"
        if coefficient.denominator != 1:
            number = f"(/ {number} {coefficient.denominator}.0)"
        if coefficient < 0:
            number = f"(- {number})"
        factors = monomial if monomial and coefficient == 1 else (number, *monomial)
        terms.append(factors[0] if len(factors) == 1 else f"(* {' '.join(factors)})")
    return f"(+ {' '.join(terms)})" if len(terms) > 1 else "".join(terms) or "0.0"


class Fact(NamedTuple):
    """A formula in SMT-LIB, with the axioms and the marks that it needs."""

    text: str
    needs: frozenset[str] = frozenset()


ALWAYS = Fact(TRUE)
NEVER = Fact(FALSE)


def negated(fact: Fact) -> Fact:
    return {ALWAYS: NEVER, NEVER: ALWAYS}.get(fact) or Fact(f"(not {fact.text})", fact.needs)


def all_of(facts: Iterable[Fact]) -> Fact:
    return _joined("and", facts, ALWAYS, NEVER)


def any_of(facts: Iterable[Fact]) -> Fact:
    return _joined("or", facts, NEVER, ALWAYS)


def _joined(word: str, facts: Iterable[Fact], neutral: Fact, decisive: Fact) -> Fact:
    kept = dict.fromkeys(facts)
    kept.pop(neutral, None)
    if decisive in kept:
        return decisive
    if len(kept) < 2:
        return next(iter(kept), neutral)
    needs = frozenset().union(*(fact.needs for fact in kept))
    return Fact(f"({word} {' '.join(fact.text for fact in kept)})", needs)


class Space:
    """The unknowns of one check in one process, and the solvers that know them.

    An unknown is a variable, or else an *atom*: a maximum or a root, whose value follows from the variables.
    An atom is named after its content, so that all processes agree on the name.

    Attributes:
        path: The path that is being run, if there is one.
        patches: What stands in for some built-ins while a path is run.
        shows_ints: Whether the code that is run can tell an int from an equal ``Fraction``.
        patience: The seconds that one question may take.
    """

    def __init__(self, patience: float = math.inf) -> None:
        import z3

        self.path: Any = None
        self.patience = patience
        self.patches: Mapping[str, Any] = {}
        self.shows_ints = True
        self.maxima: dict[str, frozenset[Polynomial]] = {}
        self._roots: dict[str, Polynomial | Algebraic] = {}
        self._words: dict[str, str] = {}
        self._needs: dict[str, frozenset[str]] = {}
        self._largest: dict[frozenset[Polynomial], Polynomial] = {}
        self._facts: dict[tuple[Polynomial, int], Fact] = {}

        self._z3 = z3
        self._context = z3.Context()
        self._parser = z3.ParserContext(self._context)
        self._unsent: list[str] = []
        self._parsed: dict[str, Any] = {}
        self._lanes: dict[str, tuple[Any, list[str]]] = {}
        self._methods = ["blast-term-ite qfnra-nlsat", "smt", "qfnra-nlsat"]

    # Unknowns

    def variable(self, label: str, words: str, signs: int = ANY_SIGN, *marks: str) -> str:
        """The name of a variable. Whoever states its ``signs`` must also assert them."""
        name = f"{_LETTERS.get(signs, 'V')}_{label}"
        if name not in self._needs:
            self._declare(name, f"(declare-const {name} Real)", frozenset(marks))
            self._words[name] = words
        return name

    def _declare(self, name: str, line: str, needs: frozenset[str]) -> None:
        self._needs[name] = needs
        self._unsent.append(line)

    def largest(self, parts: frozenset[Polynomial]) -> Polynomial:
        """The maximum, as one term."""
        if parts not in self._largest:
            flat = {inner for part in parts for inner in self.parts_of_maximum(part)}
            kept = [
                part
                for part in flat
                if all(other is part or signs_of(added(other, part, -1)) & NEGATIVE for other in flat)
            ]
            self._largest[parts] = kept[0] if len(kept) == 1 else self._maximum(frozenset(kept))
        return self._largest[parts]

    def parts_of_maximum(self, polynomial: Polynomial) -> Iterable[Polynomial]:
        """The polynomials of which this one is the maximum. It may be the only one."""
        if len(polynomial) == 1:
            ((monomial, coefficient),) = polynomial
            if coefficient == 1 and len(monomial) == 1 and monomial[0] in self.maxima:
                return self.maxima[monomial[0]]
        return (polynomial,)

    def _maximum(self, parts: frozenset[Polynomial]) -> Polynomial:
        # One case for each part. A chain of pairwise maxima would have exponentially many.
        texts = sorted(map(smt, parts))
        term = texts[0]
        for at, text in enumerate(texts[1:], 1):
            term = f"(ite (and {' '.join(f'(>= {text} {other})' for other in texts[:at])}) {text} {term})"

        signs = {signs_of(part) for part in parts}
        is_absolute = any(scaled(part, -1) in parts for part in parts) if len(parts) == 2 else False
        letter = "P" if POSITIVE in signs else "N" if is_absolute or signs & {ZERO, ZERO | POSITIVE} else "V"
        name = letter + _digest(term)
        if name not in self._needs:
            self.maxima[name] = parts
            self._declare(name, f"(define-fun {name} () Real {term})", self.needs_of(*parts))
        return unknown(name)

    def square_root(self, square: Polynomial) -> Polynomial:
        """The root of a polynomial. Where that is negative, the root is any number of at least 0."""
        text = smt(square)
        name = ("P" if constant_in(square) else "N") + _digest(f"sqrt {text}")
        axiom = f"(and (>= {name} 0.0) (or (< {text} 0.0) (= (* {name} {name}) {text})))"
        return self._root(name, square, self.needs_of(square) | {axiom})

    def irrational(self, number: Algebraic) -> Polynomial:
        if parts := number.quadratic():
            return added(constant(parts[0]), self.square_root(constant(parts[2])), parts[1])

        name = "V" + _digest(str(number))
        terms = frozenset(((name,) * power, c) for power, c in enumerate(number.root.coefficients) if c)
        low, high = (smt(constant(end)) for end in number.bounds())
        return self._root(name, number, frozenset({f"(and (= {smt(terms)} 0.0) (<= {low} {name} {high}))"}))

    def _root(self, name: str, content: Polynomial | Algebraic, needs: frozenset[str]) -> Polynomial:
        if name not in self._needs:
            self._roots[name] = content
            self._declare(name, f"(declare-const {name} Real)", needs | {NONLINEAR})
        return unknown(name)

    def needs_of(self, *polynomials: Polynomial) -> frozenset[str]:
        needs: set[str] = set()
        for polynomial in polynomials:
            for monomial, _ in polynomial:
                needs.update(*map(self._needs.__getitem__, monomial), [NONLINEAR] * (len(monomial) > 1))
        return frozenset(needs)

    def value(self, polynomial: Polynomial, model: Model) -> Any:
        """Its value in a model, which keeps the values of the atoms."""
        total: Any = 0
        for monomial, term in polynomial:
            for name in monomial:
                if name not in model:
                    model[name] = self._value_of_atom(name, model)
                term = model[name] if term == 1 else term * model[name]
            total += term
        return total

    def _value_of_atom(self, name: str, model: Model) -> Any:
        if name in self.maxima:
            return max(self.value(part, model) for part in self.maxima[name])
        content = self._roots[name]
        return content if isinstance(content, Algebraic) else sqrt(self.value(content, model))

    def words(self, polynomial: Polynomial) -> str:
        """The polynomial as a reader would write it."""
        terms = []
        for monomial, coefficient in sorted(polynomial, key=lambda term: (term[1] < 0, not term[0], term)):
            factors = [] if monomial and abs(coefficient) == 1 else [str(abs(coefficient))]
            for name, repeats in groupby(monomial):
                power = len(list(repeats))
                factors.append(self._words_of(name) + (f"^{power}" if power > 1 else ""))
            terms.append(("- " if coefficient < 0 else "+ ") + "*".join(factors))
        return " ".join(terms).removeprefix("+ ") or "0"

    def _words_of(self, name: str) -> str:
        if name in self.maxima:
            return f"max({', '.join(sorted(map(self.words, self.maxima[name])))})"
        if name not in self._roots:
            return self._words[name]
        content = self._roots[name]
        return str(content) if isinstance(content, Algebraic) else f"sqrt({self.words(content)})"

    # Facts

    def fact(self, polynomial: Polynomial, signs: int) -> Fact:
        """That the polynomial has one of these signs."""
        key = polynomial, signs
        if key not in self._facts:
            plain = Fact(f"({RELATIONS[signs]} {smt(polynomial)} 0.0)", self.needs_of(polynomial))
            self._facts[key] = self._without_maximum(polynomial, signs) or plain
        return self._facts[key]

    def _without_maximum(self, polynomial: Polynomial, signs: int) -> Fact | None:
        """A maximum is large if any part is, and small if all are. Z3 is far quicker when it is told so."""
        names = {name for monomial, _ in polynomial for name in monomial if name in self.maxima}
        if len(names) != 1:
            return None
        (name,) = names
        inside = frozenset(term for term in polynomial if name in term[0])
        factor = frozenset((tuple(x for x in monomial if x != name), c) for monomial, c in inside)
        rising = signs_of(factor)
        if rising not in (POSITIVE, NEGATIVE) or any(monomial.count(name) > 1 for monomial, _ in inside):
            return None

        if signs == ZERO:
            return all_of(self.fact(polynomial, ZERO | side) for side in (POSITIVE, NEGATIVE))
        if signs == POSITIVE | NEGATIVE:
            return negated(self.fact(polynomial, ZERO))
        parts = sorted(self.maxima[name], key=smt)
        cases = [self.fact(added(polynomial - inside, multiplied(factor, part)), signs) for part in parts]
        return any_of(cases) if signs & rising else all_of(cases)

    def named(self, fact: Fact) -> Fact:
        """The same fact with a short text."""
        if not fact.text.startswith("("):
            return fact
        name = "B" + _digest(fact.text)
        if name not in self._needs:
            self._declare(name, f"(define-fun {name} () Bool {fact.text})", fact.needs)
        return Fact(name, fact.needs)

    def exists(self, names: Iterable[str], fact: Fact, *, eliminate: bool = False) -> Fact:
        """That some values of the variables make the fact true. No axiom may depend on them."""
        z3 = self._z3
        variables = [z3.Real(name, self._context) for name in names]
        if not variables:
            return fact
        formula = z3.Exists(variables, self._parse(fact.text))
        if eliminate and NONLINEAR not in fact.needs:
            # If the quantifier has been simplified away, qe2 would only say whether there is a model.
            probe = z3.Probe("has-quantifiers", self._context)
            tactic = z3.Then("simplify", z3.When(probe, "qe2", self._context), "simplify", ctx=self._context)
            with contextlib.suppress(z3.Z3Exception):  # Then the quantifier stays.
                milliseconds = int(min(self.patience, 60) * 1000)
                formula = z3.TryFor(tactic, milliseconds, self._context)(formula).as_expr()
        text = formula.sexpr()
        marks = {QUANTIFIED} if "(exists " in text or "(forall " in text else set()
        return self.named(Fact(text, fact.needs - {OPTS_CHOICE} | marks))

    def closed(self, names: Iterable[str], fact: Fact) -> Fact:
        """Like ``exists``, for all the variables that any roots depend on. It takes in their axioms."""
        axioms = [Fact(axiom) for axiom in sorted(fact.needs - _MARKS)]
        whole = Fact(all_of([fact, *axioms]).text, fact.needs & _MARKS)
        roots = [name for name in self._roots if any(name in axiom.text for axiom in axioms)]
        return self.exists([*names, *roots], whole)

    # Questions

    @contextlib.contextmanager
    def hurried(self, seconds: float) -> Any:
        """Give each question less time. If Z3 gives up, the rest of the block is skipped."""
        patience = self.patience
        self.patience = min(patience, seconds)
        try:
            with contextlib.suppress(NoAnswer):
                yield
        finally:
            self.patience = patience

    def solve(self, facts: Sequence[Fact], names: Iterable[str], lane: str = "") -> Model | None:
        """Values of the variables that make all facts true, or None if there are none. It raises otherwise.

        Linear questions in one ``lane`` share a solver, which keeps what the first facts have in common.
        """
        texts = [fact.text for fact in facts if fact is not ALWAYS]
        if FALSE in texts:
            return None
        needs = frozenset().union(*(fact.needs for fact in facts))
        if needs <= {OPTS_CHOICE}:
            solver = self._solver_with(texts, lane)
            model = solver.model() if is_satisfiable(solver, self.patience) else None
        else:
            model = self._solve_afresh([*sorted(needs - _MARKS), *texts], needs)
        return None if model is None else self._values(model, names)

    def _parse(self, text: str) -> Any:
        if text not in self._parsed:
            lines = "\n".join([*self._unsent, f"(assert {text})"])
            self._unsent.clear()
            self._parsed[text] = self._parser.from_string(lines)[0]
        return self._parsed[text]

    def _assert(self, solver: Any, text: str) -> None:
        self._z3.Z3_solver_assert(self._context.ref(), solver.solver, self._parse(text).as_ast())

    def _solver_with(self, texts: Sequence[str], lane: str) -> Any:
        if lane not in self._lanes:
            self._lanes[lane] = self._z3.SimpleSolver(ctx=self._context), []
        solver, stack = self._lanes[lane]

        shared = 0
        while shared < len(stack) and shared < len(texts) and stack[shared] == texts[shared]:
            shared += 1
        if shared < len(stack):
            solver.pop(len(stack) - shared)
        for text in texts[shared:]:
            solver.push()
            self._assert(solver, text)
        stack[:] = texts
        return solver

    def _solve_afresh(self, texts: Sequence[str], needs: frozenset[str]) -> Any:
        """No method is best on all nonlinear questions. They take turns, the last winner first."""
        deadline = time.monotonic() + self.patience
        methods = self._methods
        if QUANTIFIED in needs:
            methods = ["nlqsat" if NONLINEAR in needs else "qsat"]

        seconds = _FIRST_SECONDS if len(methods) > 1 else math.inf
        for _ in range(_MAX_ROUNDS):
            for rank, method in enumerate(list(methods)):
                solver = self._z3.Then("simplify", *method.split(), ctx=self._context).solver()
                for text in texts:
                    self._assert(solver, text)
                with contextlib.suppress(NoAnswer):
                    is_sat = is_satisfiable(
                        solver, min(deadline - time.monotonic(), seconds / (1 + rank) ** 2)
                    )
                    methods.insert(0, methods.pop(rank))
                    return solver.model() if is_sat else None
            seconds *= 4
            if time.monotonic() >= deadline:
                break
        raise NoAnswer("Z3 gave up on a nonlinear or quantified question")

    def _values(self, model: Any, names: Iterable[str]) -> Model:
        z3 = self._z3
        context = self._context.ref()
        values = {}
        result = (z3.Ast * 1)()
        for name in names:
            if name not in self._parsed:
                self._parsed[name] = z3.Real(name, self._context)
            variable = self._parsed[name]
            # Z3's Python objects take far longer than its answer, so a rational number is read directly.
            z3.Z3_model_eval(context, model.model, variable.as_ast(), True, result)
            if z3.Z3_is_algebraic_number(context, result[0]):
                values[name] = from_z3(model.eval(variable))
            else:
                values[name] = Fraction(z3.Z3_get_numeral_string(context, result[0]))
        return values


def variables_in(model: Mapping[str, Any]) -> Model:
    """The model without the values of atoms, which are wrong once a variable changes."""
    return {name: value for name, value in model.items() if name[1] == "_"}


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()
