"""A seed that a paper cites gives the same game in every release."""

import pytest

import advgame

# For the seeds 0 to 3: ALG, OPT, η and the ends of the first request.
GAMES = {
    ("crs", "dyadic:m=16"): [(1, 16, 0, 0, 16), (1, 16, 0, 0, 16), (2, 16, 0, 0, 16), (4, 16, 0, 0, 16)],
    ("robust-trust:alpha=1/2", "random:n=12"): [
        (6, 6, 3, 125, 137),
        (5, 6, 3, 4, 22),
        (2, 6, 3, 109, 147),
        (0, 5, 2, 188, 218),
    ],
    ("trust-greedy", "random:n=20"): [
        (8, 9, 4, 231, 250),
        (10, 10, 6, 100, 125),
        (12, 12, 6, 304, 344),
        (5, 7, 6, 174, 264),
    ],
    ("trust-replace", "trace"): [
        (36, 36, 0, 1674, 1687),
        (43, 43, 0, 2117, 2137),
        (34, 34, 0, 1233, 1247),
        (35, 35, 0, 621, 634),
    ],
    ("greedy", "phases"): [(3, 12, 9, 0, 4), (3, 12, 9, 0, 4), (3, 12, 9, 0, 4), (3, 12, 9, 0, 4)],
    ("trust", "star8"): [(2, 4, 1, 2, 3), (2, 4, 1, 2, 3), (2, 4, 1, 2, 3), (2, 4, 1, 2, 3)],
}


@pytest.mark.parametrize("players", GAMES, ids=" ".join)
def test_seeded_games_stay_the_same(players):
    games = [advgame.play(*players, seed=seed) for seed in range(4)]
    assert [(game.alg, game.opt, game.eta, *game.requests[0]) for game in games] == GAMES[players]
