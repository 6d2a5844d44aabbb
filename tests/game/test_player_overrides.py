"""What a user overrides in a player or an input is used or refused, and never passed over."""

import networkx
import pytest
from support.games import PATH, LongThenShort
from support.problems import everything

import advgame
from advgame import (
    Adversary,
    AdvgameError,
    Algorithm,
    IllegalMove,
    Instance,
    Matching,
    play,
    verify,
)
from advgame.conflict.rules.player import rule_followed


@pytest.mark.parametrize(("base", "name"), [(Algorithm, "prediction"), (Adversary, "plan")])
def test_a_player_cannot_define_what_the_engine_provides(base, name):
    with pytest.raises(AdvgameError, match=f"Mine defines {name}"):
        type("Mine", (base,), {name: ()})


def test_a_mix_in_keeps_its_own_plan():
    class Planned:
        def plan(self):
            return [(0, 1), (1, 2)]

    class Mine(Planned, Adversary):
        problem = PATH

        def attack(self):
            return self.plan()

    assert play("greedy", Mine()).alg == 2


def test_a_rule_whose_mix_in_hides_the_prediction_gets_no_proof():
    class Blind:
        prediction = frozenset()

    class Mine(Blind, advgame.PlanRule):
        rule = "planned"

    assert rule_followed(Mine()) is None


def test_a_players_own_fits_is_used():
    class Picky(advgame.algorithms.Greedy):
        def fits(self, request):
            return request == (1, 2)

    assert list(play(Picky(), everything(PATH)).accepted) == [(1, 2)]


def test_an_attack_that_is_set_on_an_instance_is_used():
    instance = everything(PATH)
    instance.attack = lambda: [(1, 2)]
    assert play("greedy", instance).requests == ((1, 2),)


def test_the_requests_of_a_subclass_of_instance_are_checked():
    class Twice(Instance):
        requests = property(lambda self: ((0, 1), (0, 1)))

    with pytest.raises(IllegalMove, match="repeated"):
        play("greedy", Twice(PATH, [], []))


BITS = {(0, 1): 0, (1, 2): 1}


@pytest.mark.parametrize(
    "use",
    [
        lambda: Instance(PATH, BITS, []),
        lambda: Instance(PATH, [], BITS),
        lambda: play("greedy", type("Theirs", (LongThenShort,), {"prediction": BITS})),
        lambda: play("greedy", type("Theirs", (LongThenShort,), {"attack": lambda self: BITS})),
        lambda: verify("greedy", PATH, "ALG <= OPT", prediction=BITS),
    ],
)
def test_the_values_of_a_dict_are_not_dropped(use):
    with pytest.raises(AdvgameError, match="whose values would be lost"):
        use()


def test_a_dict_that_only_lists_requests_is_a_collection():
    assert Instance(PATH, dict.fromkeys(BITS), []).prediction == set(BITS)
    assert Instance(PATH, dict.fromkeys(BITS, 1), []).prediction == set(BITS)
    ring = networkx.cycle_graph(4)
    assert Instance(Matching(ring), ring.edges, []).prediction == set(ring.edges)
    assert PATH.opt(BITS) == 2
