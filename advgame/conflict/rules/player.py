"""The players of plan rules, and the test of whether an algorithm is nothing but its rule."""

from __future__ import annotations

import inspect
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence, Set
from operator import itemgetter
from typing import Any, NamedTuple, NoReturn, TypeVar
from weakref import WeakKeyDictionary

from ...errors import AdvgameError, clip
from ...game.players import Algorithm
from ...workers.ownership import is_built_in_player
from ..problems.intervals import Interval, IntervalScheduling
from ..problems.schedule import position_of
from .model import Moment, Term, accepts_in_model
from .table import ACCEPT, EARLIER, REJECT, SAME, Entry, RuleCase, RuleTable, checked_table, compare, table_of

# The extras and debts behind the term ``affordable``.
#
# The intervals of the initial plan are the slots. An accepted request without a rival is an extra. A slot
# that is still in the plan is in debt if a held interval ends in the gap before it. The credit is the number
# of extras less the number of debts.


_END = itemgetter(1)


def credit_change(
    request: Interval,
    rivals: Sequence[Interval],
    slots: Sequence[Interval],
    is_free: Callable[[Interval], bool],
) -> int:
    """By how much accepting a request changes the credit. ``is_free`` tests against what is held."""

    def in_debt(index: int) -> bool:
        # Nothing held overlaps a slot that is in the plan. So what overlaps its gap also ends there.
        gap_start = slots[index - 1][1] if index else 0
        gap_end = slots[index][0]
        return gap_start < gap_end and not is_free((gap_start, gap_end))

    change = 0 if rivals else 1

    # The rivals leave the plan, and their debts go with them.
    for rival in rivals:
        index = bisect_left(slots, rival[1], key=_END)
        if index < len(slots) and in_debt(index):
            change += 1

    following = bisect_left(slots, request[1], key=_END)
    ends_in_gap = following < len(slots) and request[1] <= slots[following][0]
    if ends_in_gap and is_free(slots[following]) and not in_debt(following):
        change -= 1
    return change


A = TypeVar("A", bound=Algorithm)

# Says whether to accept, for an entry of a rule with ``maybe`` or ``affordable``, a request and its rivals.
_Settle = Callable[[Entry, Interval, Sequence[Interval]], bool]


def _first_plan(algorithm: Algorithm) -> Any:
    problem = algorithm.problem
    problem.require(IntervalScheduling)
    return problem.schedule(problem.optimum(algorithm.prediction))


def _follow(algorithm: Any, table: RuleTable, request: Interval, settle: _Settle | None = None) -> bool:
    """Decide on a request that is not blocked. If it is accepted, it replaces its rivals in the plan.

    The plan keeps what is accepted. That is never a rival, since a request that overlaps it is blocked.
    """
    # A schedule checks what it is given, which is slow and not needed here.
    plan = position_of(algorithm.plan)
    if type(request) is not tuple:
        request = algorithm.problem.normalize(request)

    if request in plan.members:
        if settle is None:
            return table.planned is ACCEPT
        return settle(table.planned, request, (request,))

    rivals = plan.conflicts(request, table.cap)
    count = len(rivals)
    reads_start, reads_end, entries = table.rows[count]

    first_start = compare(rivals[0][0], request[0]) if reads_start else SAME
    last_end = SAME
    if reads_end:
        last_end = compare(rivals[-1][1], request[1]) if count < table.cap else _last_end(plan, request)

    # The prediction is asked only where it matters, because each question splits the work of ``verify``.
    entry, if_predicted = entries[first_start, last_end]
    if entry is not if_predicted and request in algorithm.prediction:
        entry = if_predicted
    if entry is REJECT:
        return False

    if count == table.cap:
        rivals = plan.conflicts(request)
    if settle is not None and not settle(entry, request, rivals):
        return False

    for rival in rivals:
        plan.drop(rival)
    plan.take(request)
    return True


def _last_end(plan: Any, request: Interval) -> int:
    """Compare the last rival's end without listing them all. Only one on the last edge can end as late."""
    on_last_edge = plan.conflicts((request[1] - 1, request[1]))
    if not on_last_edge:
        return EARLIER
    return compare(on_last_edge[0][1], request[1])


class PlanRule(Algorithm):
    """An algorithm for intervals in one line of text, which ``prove`` can decide for every path length.

    Its plan starts as the earliest-end solution of the prediction. A request that overlaps a held interval
    is rejected. Otherwise its rivals are the intervals of the plan that overlap it, and the rule decides.
    If the request is accepted, its rivals leave the plan.

    A rule joins ``predicted``, ``planned``, ``ends_after``, ``same_end``, ``starts_before``,
    ``same_start``, ``maybe``, ``affordable`` and comparisons of ``rivals`` with ``and``, ``or`` and
    ``not``. A subclass answers ``maybe`` in a method ``maybe(self, request)``.

    Args:
        rule: The rule. A subclass can set it as a class attribute instead.

    >>> from advgame import play
    >>> class Cautious(PlanRule):
    ...     rule = "planned or rivals == 0"
    >>> play(Cautious(), "trust-breaker:p=2").alg, play(PlanRule("rivals <= 1"), "trust-breaker:p=2").alg
    (0, 4)
    """

    rule: str

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A mistake is reported where the class is defined, not in the first game.
        if isinstance(vars(cls).get("rule"), str):
            checked_table(cls.rule)

    def __init__(self, rule: str | None = None) -> None:
        if rule is not None:
            checked_table(rule)
            self.rule = rule
        elif type(self) is PlanRule:
            raise AdvgameError('PlanRule needs a rule, as in PlanRule("rivals <= 1")')

    def start(self) -> None:
        """Make the plan. A subclass that overrides this calls ``super().start()``."""
        table = _own_table(self)
        if table.uses_maybe and not callable(getattr(self, "maybe", None)):
            raise AdvgameError(
                f"the rule {clip(table.text)!r} uses maybe, so to play it a subclass of PlanRule must define "
                "the method maybe(self, request)"
            )

        self.plan = _first_plan(self)
        if table.uses_credit:
            self.__slots = tuple(self.plan)
            self.__credit = 0

    def decide(self, request: Interval) -> bool:
        """Reject a blocked request, and put any other to the rule."""
        if not self.fits(request):
            return False
        table = table_of(self.rule)
        return _follow(self, table, request, None if table.is_closed else self.__settle)

    def z3_model(self, now: Moment) -> Term:
        """The rule as a Z3 model. A rule with ``maybe`` or ``affordable`` has none."""
        return accepts_in_model(_own_table(self), now)

    def __settle(self, entry: Entry, request: Interval, rivals: Sequence[Interval]) -> bool:
        """Find the values of ``affordable`` and ``maybe``, and keep the credit up to date."""
        uses_credit = table_of(self.rule).uses_credit
        credit = 0
        if uses_credit:
            credit = self.__credit + credit_change(request, rivals, self.__slots, self.fits)

        case = RuleCase(maybe=False, affordable=credit >= 0)
        if (case in entry) != (case._replace(maybe=True) in entry):
            case = case._replace(maybe=_ask_maybe(self, request))

        if uses_credit and case in entry:
            self.__credit = credit
        return case in entry


def _own_table(algorithm: PlanRule) -> RuleTable:
    if not hasattr(algorithm, "rule"):
        raise AdvgameError(f'{type(algorithm).__name__} needs an attribute such as rule = "rivals <= 1"')
    return checked_table(algorithm.rule)


def _ask_maybe(algorithm: Any, request: Interval) -> bool:
    """Call the user's method. A proof covers any answer, but no change to the plan or the rule."""
    plan = algorithm.plan
    rule = algorithm.rule
    algorithm.plan = shown = _ReadOnlyPlan(plan)
    try:
        answer = algorithm.maybe(request)
        if algorithm.plan is not shown or algorithm.rule != rule:
            _refuse_change()
    finally:
        algorithm.plan = plan

    if answer not in (True, False):
        raise AdvgameError(f"maybe({request!r}) returned {clip(repr(answer))}, but must return True or False")
    return bool(answer)


def _refuse_change(*arguments: object) -> NoReturn:
    raise AdvgameError("maybe() may read self.plan and self.rule, but must not change them")


class _ReadOnlyPlan(Set[Interval]):
    """What ``maybe`` sees as ``self.plan``."""

    add = remove = _refuse_change

    def __init__(self, plan: Any) -> None:
        self._plan = plan
        self.fits = plan.fits
        self.conflicts = plan.conflicts

    @classmethod
    def _from_iterable(cls, members: Any) -> frozenset[Any]:
        return frozenset(members)

    def __contains__(self, request: object) -> bool:
        return request in self._plan

    def __iter__(self) -> Iterator[Interval]:
        yield from self._plan

    def __len__(self) -> int:
        return len(self._plan)


def follows_rule(rule: str) -> Callable[[type[A]], type[A]]:
    """Make an algorithm follow a plan rule, and leave names such as ``rule`` free for its subclasses.

    A class without a ``decide`` of its own gets ``start``, ``decide`` and ``self.plan`` from the rule. A
    class with one states that it plays like the rule on intervals, and ``prove`` accepts that statement
    only from built-in algorithms. Both get the rule's Z3 model. Subclasses inherit no model and no proof.
    For a new algorithm, a subclass of ``PlanRule`` is simpler.

    Args:
        rule: A rule without ``maybe`` and ``affordable``.

    >>> from advgame import Algorithm, play
    >>> @follows_rule("rivals <= 1")
    ... class Replacing(Algorithm):
    ...     pass
    >>> play(Replacing(), "trust-breaker:p=2").alg
    4
    """
    table = checked_table(rule)
    if not table.is_closed:
        raise AdvgameError("a rule with maybe or affordable needs a subclass of PlanRule")

    def start(self: Any) -> None:
        self.plan = _first_plan(self)

    def decide(self: Any, request: Interval) -> bool:
        if not self.fits(request):
            return False
        return _follow(self, table, request)

    def z3_model(self: Any, now: Moment) -> Term:
        return accepts_in_model(table, now)

    def decorate(kind: Any) -> Any:
        has_own_code = not {"start", "decide"}.isdisjoint(vars(kind))
        if not has_own_code:
            kind.start = start
            kind.decide = decide
        kind.z3_model = z3_model

        if not has_own_code or is_built_in_player(kind.__module__):
            _DECLARED[kind] = _Declaration(table, has_own_code, kind.start, kind.decide)
        return kind

    return decorate


class _Declaration(NamedTuple):
    """What ``follows_rule`` saw of a class."""

    table: RuleTable
    has_own_code: bool
    start: object
    decide: object


_DECLARED: WeakKeyDictionary[type, _Declaration] = WeakKeyDictionary()

# Members that a class can define without any effect on how a started player decides.
_HARMLESS = frozenset({
    "rule", "z3_model", "__init__", "__init_subclass__", "__doc__", "__module__", "__dict__", "__weakref__",
    "__slots__", "__annotations__", "__firstlineno__", "__static_attributes__", "__repr__", "__str__",
    "__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__", "__hash__", "__getstate__",
    "__annotate_func__", "__annotations_cache__", "__type_params__", "__orig_bases__", "__parameters__",
})  # fmt: skip


class Following(NamedTuple):
    """An algorithm plays exactly this table. If it has code of its own, tests show that."""

    table: RuleTable
    has_own_code: bool = False


def rule_followed(algorithm: Algorithm) -> Following | None:
    """The table that an algorithm is known to play, if nothing that decides has been replaced.

    A proof, a model and a kernel are about a table. They stand for an algorithm only by this function.
    """
    declared = _DECLARED.get(type(algorithm))
    if declared is not None:
        members = {**_members_of(Algorithm), "start": declared.start, "decide": declared.decide}
        following = Following(declared.table, declared.has_own_code)
        return following if _has_exactly(algorithm, members) else None

    if not isinstance(algorithm, PlanRule) or not _has_exactly(algorithm, _PLAN_RULE_MEMBERS):
        return None

    # A property could give another rule in each game, or at each request.
    stored = inspect.getattr_static(algorithm, "rule", "")
    if type(stored) is not str and not inspect.ismemberdescriptor(stored) and hasattr(stored, "__get__"):
        return None
    return Following(_own_table(algorithm))


def _members_of(kind: type) -> dict[str, object]:
    members: dict[str, object] = {}
    for base in reversed(kind.__mro__):
        members.update(vars(base))
    return members


# Taken at import, so that a later patch of the class itself is noticed too.
_PLAN_RULE_MEMBERS = _members_of(PlanRule)


def _has_exactly(algorithm: Algorithm, members: dict[str, object]) -> bool:
    """Whether neither the class nor the instance replaces one of these members, or intercepts the plan."""
    own = _members_of(type(algorithm))
    if hasattr(own.get("plan"), "__set__") and not inspect.ismemberdescriptor(own["plan"]):
        return False

    own.update(vars(algorithm))
    return all(own[name] is member for name, member in members.items() if name not in _HARMLESS)
