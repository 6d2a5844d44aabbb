import dataclasses
import random

import attrs
import pytest
from advgame.algorithms import Greedy, TrustCredit, TrustGreedy
from support.plan_rules import CREDIT, ByDefinition, WithMaybe, random_instance, random_rule

from advgame import (
    AdvgameError,
    Algorithm,
    Instance,
    IntervalScheduling,
    NotApplicable,
    PlanRule,
    follows_rule,
    play,
)
from advgame.conflict.rules.player import rule_followed

GAME = Instance(IntervalScheduling(4), [(0, 2), (2, 4)], [(0, 1), (2, 4)])


class Bold(PlanRule):
    rule = "rivals <= 1"


@pytest.mark.slow
def test_a_rule_plays_as_its_terms_are_defined():
    chance = random.Random(0)
    for _ in range(400):
        rule = chance.choice([CREDIT, random_rule(chance), random_rule(chance, ("maybe", "affordable"))])
        for instance in (random_instance(chance) for _ in range(3)):
            assert play(WithMaybe(rule), instance).accepted == play(ByDefinition(rule), instance).accepted, (
                rule
            )


def test_a_rule_can_be_named_as_text():
    game = play("rule:rivals == 1 and ends_after", GAME)
    assert game.accepted == {(0, 1)}
    assert game.algorithm == "rule:rivals == 1 and ends_after"


def test_a_subclass_is_named_by_its_class():
    assert play(Bold(), GAME).algorithm == "Bold"


def test_a_module_called_rule_can_still_be_named(tmp_path, monkeypatch):
    (tmp_path / "rule.py").write_text(
        "import advgame\nclass Never(advgame.Algorithm):\n    def decide(self, request): return False\n"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    assert play("rule:Never", GAME).alg == 0
    assert play("rule:True", GAME).alg == 2


def test_a_rule_is_for_intervals():
    with pytest.raises(NotApplicable):
        play(Bold(), "star8")


def test_a_rule_must_be_given():
    class Empty(PlanRule):
        pass

    with pytest.raises(AdvgameError, match="needs a rule"):
        PlanRule()
    with pytest.raises(AdvgameError, match="Empty needs an attribute such as rule"):
        play(Empty(), GAME)


def test_maybe_needs_its_method_to_be_played():
    with pytest.raises(AdvgameError, match=r"must define the method maybe\(self, request\)"):
        play(PlanRule("maybe"), GAME)


def test_maybe_is_asked_only_where_it_matters():
    asked = []

    class Curious(PlanRule):
        rule = "planned or maybe"

        def maybe(self, request):
            asked.append((request, self.plan.conflicts(request)))
            return False

    play(Curious(), GAME)
    assert asked == [((0, 1), ((0, 2),))]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda self: self.plan.remove((0, 2)), "must not change"),
        (lambda self: setattr(self, "plan", self.problem.schedule()), "must not change"),
        (lambda self: setattr(self, "rule", "True"), "must not change"),
        (lambda self: None, "returned None, but must return True or False"),
    ],
)
def test_maybe_may_only_answer(act, message):
    class Meddling(PlanRule):
        rule = "maybe"

        def maybe(self, request):
            return act(self)

    with pytest.raises(AdvgameError, match=message):
        play(Meddling(), GAME)


def test_a_subclass_may_use_the_names_of_the_counters():
    class Busy(PlanRule):
        rule = "rivals <= 1 and affordable and maybe"

        def maybe(self, request):
            self.credit = self._credit = self.slots = self._slots = self.table = self._settle = None
            return True

    chance = random.Random(0)
    for instance in (random_instance(chance) for _ in range(50)):
        assert play(Busy(), instance).accepted == play(TrustCredit(), instance).accepted


def unchanged_rules():
    class Documented(Bold):
        """Only words."""

        author = "somebody"

    class Tuned(PlanRule):
        def __init__(self, k=1):
            self.rule = f"rivals <= {k}"

    @dataclasses.dataclass
    class Data(PlanRule):
        rule: str = "rivals <= 1"

    @attrs.define
    class Slotted(PlanRule):
        rule: str = "rivals <= 1"

    @follows_rule("rivals <= 1")
    class Decorated(Algorithm):
        pass

    return [Bold(), Documented(), Tuned(), Data(), Slotted(), Decorated(), PlanRule("rivals <= 1")]


@pytest.mark.parametrize("algorithm", unchanged_rules(), ids=lambda each: type(each).__name__)
def test_what_changes_nothing_follows_its_rule(algorithm):
    assert rule_followed(algorithm).table.text == "rivals <= 1"


def changed_rules():
    def never(*arguments):
        return False

    for name in ("start", "decide", "fits", "__getattribute__", "__setattr__", "_PlanRule__settle"):
        body = getattr(object, name) if name.endswith("__") else never
        yield pytest.param(type("Sub", (Bold,), {name: lambda *given, body=body: body(*given)})(), id=name)
    yield pytest.param(type("Sub", (Bold,), {"plan": property(never, never)})(), id="plan as a property")
    yield pytest.param(
        type("Sub", (Bold,), {"rule": property(lambda self: "True")})(), id="rule as a property"
    )
    yield pytest.param(type("Sub", (type("MixIn", (), {"decide": never}), Bold), {})(), id="a mix-in")
    yield pytest.param(type("Sub", (TrustGreedy,), {})(), id="a subclass of a decorated class")

    for kind in (Bold, TrustGreedy, Greedy):
        patched = kind()
        patched.decide = never
        yield pytest.param(patched, id=f"an instance of {kind.__name__}")

    @follows_rule("planned")
    class Boasting(Algorithm):
        decide = never

    yield pytest.param(Boasting(), id="a user's code that states a rule")


@pytest.mark.parametrize("algorithm", list(changed_rules()))
def test_what_may_change_a_decision_follows_no_rule(algorithm):
    assert rule_followed(algorithm) is None


@pytest.mark.parametrize("kind", [Greedy, TrustGreedy, TrustCredit, PlanRule])
def test_a_patched_class_follows_no_rule(kind, monkeypatch):
    monkeypatch.setattr(kind, "decide", lambda self, request: False)
    assert rule_followed(Bold() if kind is PlanRule else kind()) is None


def test_the_decorator_takes_no_open_rule():
    with pytest.raises(AdvgameError, match="needs a subclass of PlanRule"):
        follows_rule(CREDIT)
