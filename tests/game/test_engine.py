import dataclasses
import pickle
import re
from fractions import Fraction

import attrs
import networkx
import numpy
import pytest
from support.games import PATH, LongThenShort, adversary, algorithm

import advgame
from advgame import (
    Accept,
    AdvgameError,
    Algorithm,
    DisjointPaths,
    IllegalMove,
    Instance,
    IntervalScheduling,
    PlayerError,
    expect,
    play,
)
from advgame.game.engine import Match, seeded_coins
from advgame.game.loading import as_adversary, as_algorithm


def test_scores_and_adaptivity():
    game = play("greedy", LongThenShort())
    assert (game.alg, game.opt, game.eta, game.gamma, game.ratio) == (1, 4, 3, Fraction(3, 4), Fraction(1, 4))
    assert [play("trust", other).adaptivity for other in ("dyadic", LongThenShort, "trust-breaker")] == [
        "oblivious",
        "adaptive",
        "plan-aware",
    ]
    empty = play("greedy", Instance(PATH, [(0, 1)], []))
    assert (empty.eta, empty.gamma, empty.ratio) == (1, None, None)


def test_events():
    seen = []
    problem = IntervalScheduling(4, revocable=True)
    player = algorithm(lambda self, r: r in [(0, 4), (0, 2)] and Accept(revoke=self.conflicts(r)))
    play(player, Instance(problem, [], [(0, 4), (0, 2), (1, 3), (2, 4)]), observers=[seen.append])
    kinds = [event.kind for event in seen if event.kind != "requested"]
    assert kinds == ["started", "accepted", "revoked", "accepted", "rejected", "rejected", "ended"]
    with pytest.raises(IllegalMove):
        play(algorithm(lambda self, r: True), LongThenShort(), observers=[seen.append])
    assert (seen[-1].kind, seen[-1].step) == ("illegal", 2)


@pytest.mark.parametrize(
    ("decide", "message"),
    [
        (lambda self, r: True, r"step 2: it accepted \(0, 1\), but it conflicts with \(0, 4\)"),
        (lambda self, r: None, "returned None.*lack a return"),
        (lambda self, r: 1, "returned 1"),
        (lambda self, r: Accept(revoke=self.conflicts(r)), "lacks the rule revocable"),
        (lambda self, r: Accept(route=[0, 2]), "route"),
    ],
)
def test_illegal_decisions(decide, message):
    with pytest.raises(IllegalMove, match=f"algorithm Mine.*{message}"):
        play(algorithm(decide), LongThenShort())


@pytest.mark.parametrize(
    ("player", "message"),
    [
        (adversary((0, 1), (0, 1)), "step 2: it repeated"),
        (adversary((0, 5)), "step 1.*not a request"),
        (adversary((1, 2), (0, 1), problem=IntervalScheduling(4, order="sorted")), "order=sorted"),
    ],
)
def test_illegal_requests(player, message):
    with pytest.raises(IllegalMove, match=f"adversary Theirs.*{message}"):
        play("greedy", player)


def test_mistakes_in_players_are_named():
    with pytest.raises(PlayerError, match="ZeroDivisionError") as caught:
        play(algorithm(lambda self, r: 1 / 0), LongThenShort())
    assert re.findall(r'File "(.*)", line', caught.value.details) == [__file__]
    with pytest.raises(AdvgameError, match=r"assigns to self\.accepted"):
        play(algorithm(lambda self, r: False, lambda self: setattr(self, "accepted", [])), LongThenShort())
    with pytest.raises(AdvgameError, match="comes first"):
        play(LongThenShort(), "greedy")
    for spec, hint in [("gredy", "greedy"), ("robust-trust:alfa=1", "alpha")]:
        with pytest.raises(AdvgameError, match=f"Did you mean '{hint}'"):
            play(spec, "dyadic")


@pytest.mark.parametrize("decorate", [dataclasses.dataclass, attrs.define])
def test_templates_stay_fresh(decorate):
    @decorate
    class Once(Algorithm):
        seen: list

        def decide(self, request):
            self.seen.append(request)
            return numpy.bool_(len(self.seen) == 1)

    template = Once([])
    assert [play(template, LongThenShort()).alg for _ in range(2)] == [1, 1]
    assert template.seen == []


def test_routes_matter():
    problem = DisjointPaths(networkx.cycle_graph(4))
    game = play(
        algorithm(lambda self, r: r == (0, 1) and Accept(route=[1, 2, 3, 0])),
        Instance(problem, [], [(1, 0), (0, 2)]),
    )
    assert game.accepted.route((0, 1)) == (0, 3, 2, 1)
    assert [move.outcome for move in game.moves] == ["accepted", "blocked"]


def test_simulation_has_its_own_holdings():
    def start(self):
        self.shadow = self.simulate(advgame.algorithms.Greedy())

    game = play(
        algorithm(lambda self, r: not self.shadow.offer(r) and self.fits(r), start),
        Instance(PATH, [], [(0, 4), (0, 1), (1, 2)]),
    )
    assert list(game.accepted) == [(0, 1), (1, 2)]


def test_expectation_is_exact():
    mean = expect(
        algorithm(lambda self, r: self.fits(r) and self.coins.flip(Fraction(1, 3))), LongThenShort()
    )
    assert mean.distribution == {(0, 1, 1): Fraction(2, 3), (1, 4, 3): Fraction(1, 3)}
    assert (mean.alg, mean.opt, mean.ratio) == (Fraction(1, 3), 2, Fraction(1, 6))
    with pytest.raises(AdvgameError, match=r"coins\.rng"):
        expect(algorithm(lambda self, r: self.coins.rng.random() > 2), LongThenShort())


def crash(*arguments):
    raise ValueError("crash")


@pytest.mark.parametrize(
    ("players", "options", "role"),
    [
        ((algorithm(crash), LongThenShort()), {}, "algorithm"),
        ((algorithm(crash, start=crash), LongThenShort()), {}, "algorithm"),
        (("greedy", type("Theirs", (LongThenShort,), {"attack": crash})), {}, "adversary"),
        (("greedy", adversary(problem=None)), {}, "adversary"),
        (("greedy", LongThenShort()), {"error": crash}, None),
    ],
)
def test_an_error_knows_whose_it_is(players, options, role):
    with pytest.raises(PlayerError) as caught:
        play(*players, **options)
    assert pickle.loads(pickle.dumps(caught.value)).role == role


@pytest.mark.parametrize("name", ["greedy", "robust-trust:alpha=1", "advgame.algorithms:Trust"])
def test_spawn_and_simulate_take_names(name):
    def start(self):
        self.inner = self.spawn(name)
        self.shadow = self.simulate(name)

    expected = play(name, LongThenShort()).accepted
    assert play(algorithm(lambda self, r: self.inner.decide(r), start), LongThenShort()).accepted == expected
    assert play(algorithm(lambda self, r: self.shadow.offer(r), start), LongThenShort()).accepted == expected


def test_spawn_suggests_a_name():
    with pytest.raises(AdvgameError, match="Did you mean 'greedy'"):
        play(algorithm(crash, lambda self: self.spawn("gredy")), LongThenShort())


@pytest.mark.parametrize("opponent", ["star8", "random:n=10", Instance(PATH, [], [(0, 2), (1, 3), (2, 4)])])
def test_a_game_in_steps_is_the_same_game(opponent):
    whole = []
    game = play("greedy", opponent, seed=3, observers=[whole.append])

    stepped = []
    match = Match(as_algorithm("greedy"), as_adversary(opponent), observers=[stepped.append])
    match.begin(*seeded_coins(3), 3)
    profits = []
    while match.step():
        profits.append(match.seat.position.value)

    assert match.finish() == game
    assert stepped == whole
    assert profits == [move.profit for move in game.moves]


@pytest.mark.parametrize("opponent", [LongThenShort(), Instance(PATH, [], [(0, 4), (0, 1), (1, 2)])])
def test_a_game_can_be_finished_early(opponent):
    match = Match(as_algorithm("greedy"), opponent)
    match.begin(*seeded_coins(0))
    match.step()
    game = match.finish()
    assert game.requests == ((0, 4),)
    assert game.opt == 1


@pytest.mark.parametrize("opponent", [LongThenShort(), adversary((0, 4), (0, 4))])
def test_a_fault_leaves_the_game_up_to_the_last_legal_move(opponent):
    match = Match(algorithm(lambda self, r: True), opponent)
    with pytest.raises(IllegalMove):
        match.run(*seeded_coins(0))
    assert match.so_far().requests == ((0, 4),)


@pytest.mark.parametrize(("revocable", "outcome"), [(False, "blocked"), (True, "rejected")])
def test_only_a_request_that_cannot_be_accepted_is_blocked(revocable, outcome):
    seen = []
    instance = Instance(IntervalScheduling(2, revocable=revocable), [], [(0, 2), (0, 1)])
    game = advgame.play("greedy", instance, observers=[seen.append])
    assert game.moves[1].outcome == seen[-2].kind == outcome


def test_every_event_is_exported():
    assert {kind.__name__ for kind in advgame.events.Event.__subclasses__()} < set(advgame.events.__all__)
