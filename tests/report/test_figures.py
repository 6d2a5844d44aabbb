from itertools import combinations

import attrs
import networkx
import pytest
from matplotlib.figure import Figure

import advgame
from advgame import AdvgameError, DisjointPaths, IndependentSet, Instance, IntervalScheduling
from advgame.report.blocks import pictures_of

NASTY = "<b> $x^{$ _&"
LONG_TITLE = "A title of so many words that it has no room on one line of a figure of any usual width, at all"

GAMES = {
    "intervals": "random",
    "many stars": "star8:p=9",
    "matching": "star8:on=matching",
    "nothing": Instance(IntervalScheduling(1), [], []),
    "vertices": Instance(IndependentSet(networkx.path_graph([NASTY, "b"])), ["b"], [NASTY]),
    "routes": Instance(DisjointPaths(networkx.grid_2d_graph(3, 3)), [], [((0, 0), (2, 2)), ((0, 2), (2, 0))]),
}


@pytest.fixture(scope="module")
def sweep():
    trace = attrs.evolve(advgame.strategies.TraceWorkload().trace, name="NASA-iPSC-1993-3.1-cln.swf.gz")
    return advgame.sweep(trace, steps=3)


@pytest.fixture(scope="module")
def game():
    return advgame.play("greedy", "phases:p=1")


@pytest.mark.parametrize("name", GAMES)
def test_every_kind_of_game_can_be_drawn(name, tmp_path):
    game = advgame.play("greedy", GAMES[name])
    advgame.draw(game, tmp_path / "game.svg")
    assert f"ALG {game.alg}, OPT {game.opt}" in (tmp_path / "game.svg").read_text(encoding="utf-8")


@pytest.mark.slow
def test_every_plot_takes_a_title_and_a_size(sweep, game):
    worst = advgame.worst_case("greedy", IntervalScheduling(2))
    tournament = advgame.tournament(["greedy"], ["dyadic:m=2"], workers=1)
    results = [game, worst, worst.witness, sweep, tournament, advgame.frontier("dyadic:m=2")]
    figures = [
        advgame.figure(result, picture.name, title=NASTY, size=(4, "7.62cm"))
        for result in results
        for picture in pictures_of(result)
    ]

    assert len(figures) == 11
    for figure in figures:
        assert isinstance(figure, Figure)
        assert figure.get_suptitle() == NASTY
        assert figure.get_size_inches().tolist() == pytest.approx([4, 3])


@pytest.mark.parametrize("size", [None, (6, 3), "3.3x3"])
@pytest.mark.parametrize("title", [None, LONG_TITLE], ids=["own", "long"])
def test_title_legend_and_axes_keep_apart_and_inside(sweep, title, size):
    figure = advgame.figure(sweep, "sweep-both-ratio", title=title, size=size)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    legend = axes.get_legend() or figure.legends[0]
    boxes = [part.get_window_extent() for part in (*figure.texts, legend, axes)]

    assert len(boxes) == 3
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.padded(1).contains(x, y) for box in boxes for x, y in box.corners())


def test_an_empty_title_is_none(game):
    assert advgame.figure(game, title="").texts == []


def test_a_part_of_a_game_says_so_under_any_title():
    figure = advgame.figure(advgame.play("greedy", "random"), title="Mine")
    assert "the 40 leftmost" in figure.axes[0].get_title("left")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plot": "gmae"}, "Did you mean 'game'"),
        ({"size": 3}, "a width and a height"),
        ({"size": "3xbig"}, "must be a number"),
        ({"size": (800, 600)}, "from 1 to 50 inches"),
        ({"title": 3}, "title must be text"),
    ],
)
def test_mistakes_are_named(game, options, message):
    with pytest.raises(AdvgameError, match=message):
        advgame.figure(game, **options)


def test_a_result_without_a_plot_is_refused(game):
    with pytest.raises(AdvgameError, match="there is no plot of 'game"):
        advgame.draw("game.png", game)


@pytest.mark.parametrize("size", ["8.5cmx5cm", None])
@pytest.mark.parametrize("start", [0, 1000])
def test_the_labels_of_close_end_points_keep_apart(size, start):
    requests = [(start + a, start + b) for a, b in [(0, 16), (15, 40), (17, 19), (18, 20)]]
    game = advgame.play("greedy", Instance(IntervalScheduling(start + 40), [], requests))
    figure = advgame.figure(game, size=size)
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(boxes) > 2
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
