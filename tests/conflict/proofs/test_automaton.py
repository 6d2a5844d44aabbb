"""The automaton against real games. A missing step gives a false theorem, and no certificate shows it."""

import random
import sys
from pathlib import Path
from types import ModuleType

import pytest
from support.plan_rules import CREDIT, TRUST_GREEDY, WithMaybe, extras_and_debts, random_instance, random_rule

from advgame import IntervalScheduling, PlanRule, play, verify
from advgame.claims.linear import Form
from advgame.conflict.proofs import automaton
from advgame.conflict.proofs.walks import graph_of, pricing_of, total
from advgame.conflict.proofs.witnesses import decode
from advgame.conflict.rules.table import table_of


def tracks_of(game):
    """The marks of each interval of the plan, of what is held, and of an optimal solution."""
    slots = game.problem.optimum(game.prediction)
    optimal = game.problem.optimum(game.requests)
    return {
        each: (
            each in slots,
            each in game.accepted,
            each in optimal,
            each in game.prediction,
            each in game.requests,
        )
        for each in {*slots, *game.accepted, *optimal}
    }


def gains_of_runs(module, rule, game):
    """The total gains of all runs that read the game's three tracks and accept."""
    machine = module.Automaton(table_of(rule))
    marks = tracks_of(game)
    runs = {(module.START, (0, 0, 0, 0))}
    for edge in range(game.problem.m):
        begun = {kind for (start, end), kind in marks.items() if start <= edge < end}
        staying = {kind for (start, end), kind in marks.items() if start <= edge < end - 1}
        for wanted in (begun, staying):
            runs = {
                (step.target, tuple(map(sum, zip(gain, step.gain, strict=True))))
                for state, gain in runs
                for step in machine.steps(state)
                if {tuple(interval.kind) for interval in step.target.open} == wanted
            }
    return {gain for state, gain in runs if module.is_final(state)}


def is_a_word(module, rule, game):
    """Whether a run has the game's ALG and OPT, no larger η, and the game's credit where that is counted."""
    credit = 0
    if module.Automaton(table_of(rule)).counts_credit:
        held = [request for request in game.requests if request in game.accepted]
        extras, debts = extras_and_debts(list(game.problem.optimum(game.prediction)), held)
        credit = extras - debts
    return any(
        (alg, opt, counted) == (game.alg, game.opt, credit) and eta <= game.eta and counted >= 0
        for alg, opt, eta, counted in gains_of_runs(module, rule, game)
    )


def random_games(seed, count):
    chance = random.Random(seed)
    for _ in range(count):
        rule = chance.choice([
            random_rule(chance),
            random_rule(chance),
            random_rule(chance, ("maybe", "affordable")),
            random_rule(chance, ("maybe",)) + " and affordable",
            chance.choice([CREDIT, TRUST_GREEDY, "rivals <= 1 or affordable"]),
        ])  # fmt: skip
        yield rule, play(WithMaybe(rule), random_instance(chance, chance.choice([4, 10, 24])))


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "count"), [(0, 700), pytest.param(1, 8000, marks=pytest.mark.slow)])
def test_every_game_is_a_word(seed, count):
    for rule, game in random_games(seed, count):
        assert is_a_word(automaton, rule, game), (rule, game.instance)


FAULTS = {
    "a tie in the plan goes to the later start": ("== min(eligible", "== max(eligible"),
    "every request sees its slot": (
        "product((True, False), repeat=len(meeting))",
        "[(True,) * len(meeting)]",
    ),
    "an owed remover never turns up": ("if remover == TAKEN:", "if remover != UNTOUCHED:"),
    "a blocked request needs a reason": ("each if each.kind.held else _excused(each)", "each"),
    "three intervals never begin together": ("for count in range(4):", "for count in range(3):"),
    "two intervals never end together": ("range(len(state.open) + 1)", "range(2)"),
    "a slot always comes": ("kind.came >= needs_to_come", "kind.came"),
    "an equal end counts as later": ("last_end = SAME", "last_end = LATER"),
    "starts are compared the wrong way": (
        "compare(slot.rank, interval.rank)",
        "compare(interval.rank, slot.rank)",
    ),
    "the last rival's start is kept": ("interval.first_start if interval.rivals else compare", "compare"),
    "errors that overlap both count": ("if error_ends:", "if False:"),
    "a predicted interval stays eligible": ("eligible_for_plan=False, sees_slot", "sees_slot"),
    "the cap is too low": ("self.cap = table.cap", "self.cap = table.cap - 1"),
    "maybe is always true": ("return list(ACCEPT)", "return [case for case in ACCEPT if case.maybe]"),
    "everything is affordable": (
        "if self.counts_credit and not view.can_make_debt:",
        "if self.counts_credit:",
    ),
    "a replaced slot is in debt": ("slot.remover == UNTOUCHED and gap_is_used", "gap_is_used"),
    "credit is counted without its invariant": ("= keeps_credit(table)", "= table.uses_credit"),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_loses_a_game(fault, monkeypatch):
    right, wrong = FAULTS[fault]
    source = Path(automaton.__file__).read_text(encoding="utf-8")
    assert source.count(right) == 1

    faulty = ModuleType(f"{automaton.__package__}.faulty")
    faulty.__package__ = automaton.__package__
    monkeypatch.setitem(sys.modules, faulty.__name__, faulty)
    exec(source.replace(right, wrong), vars(faulty))

    assert any(not is_a_word(faulty, rule, game) for rule, game in random_games(0, 700))


def random_walk(graph, distance, chance):
    """Some random steps, and then random ones of those that lead to the end soonest."""
    walk = []
    length = chance.randint(2, 30)
    while len(walk) < length or walk[-1].target not in graph.finals:
        edges = graph.out_of[walk[-1].target if walk else 0]
        if len(walk) >= length:
            edges = [edge for edge in edges if distance[edge.target] < distance[edge.source]]
        walk.append(chance.choice(edges))
    return tuple(walk)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(n, marks=pytest.mark.slow) for n in range(4, 30))]
)
def test_every_word_is_a_game(seed):
    chance = random.Random(seed)
    rule = random_rule(chance)
    graph = graph_of(table_of(rule))
    distance = graph.potential(dict.fromkeys(graph.gains, 1))
    for _ in range(250):
        walk = random_walk(graph, distance, chance)
        instance, held = decode(graph, walk)
        game = play(PlanRule(rule), instance)
        assert game.accepted == held
        assert game.eta == total(walk).eta
        assert game.opt >= total(walk).opt


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 12))])
def test_the_least_value_on_four_edges_is_the_one_that_verify_confirms(seed):
    chance = random.Random(f"exact {seed}")
    rule = random_rule(chance)
    weights = Form(alg=chance.randint(1, 3), opt=-chance.randint(2, 4), eta=chance.randint(0, 2))
    graph = graph_of(table_of(rule))
    *_, (least, _) = graph.cheapest_games(pricing_of(graph, weights).costs, 4)

    value = f"{weights.alg}*ALG + {weights.opt}*OPT + {weights.eta}*eta"
    options = {"method": "code", "workers": 1}
    assert verify(PlanRule(rule), IntervalScheduling(4), f"{value} >= {least}", **options).status == "holds"
    assert verify(PlanRule(rule), IntervalScheduling(4), f"{value} > {least}", **options).status == "refuted"


def test_different_states_have_different_names():
    states = graph_of(table_of(CREDIT)).states
    assert len(set(map(automaton.state_name, states))) == len(states)
