"""Case trees are folded without a loss, and fit their width."""

import re
import shutil
import subprocess

import attrs
import networkx
import pytest
from support.tex import compile_tex

import advgame
from advgame import AdvgameError, IndependentSet, Instance, forces

NAMES = ['a"]; b [label="x', "\\input{x} $&_#%", "<b>é漢", "W" * 60]
POINTS_IN_A_CM = 72.27 / 2.54

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


@pytest.fixture(scope="module")
def verdicts():
    return {
        "star8": forces("star8", "ALG <= OPT - 2*eta"),
        "phases": forces("phases:p=5", "ALG <= 2"),
        "nasty": forces(Instance(IndependentSet(networkx.path_graph(NAMES)), [], NAMES), "ALG <= 1"),
    }


def test_a_repeat_is_drawn_as_the_name_of_its_case(verdicts):
    # The last phase comes up in 16 games. The claim then holds after both answers, after one, or after none.
    assert len(verdicts["phases"].leaves) == 32
    for text in advgame.tree_tikz(verdicts["phases"]), advgame.tree_dot(verdicts["phases"]):
        assert text.count("(16, 20)?") == 3
        assert "as Case" in text


def test_answers_that_make_no_difference_are_one_step(verdicts):
    leaf = verdicts["star8"].leaves[0]
    leaves = [attrs.evolve(leaf, steps=(("(1, 2)", answer),)) for answer in ("accept", "reject")]
    verdict = attrs.evolve(verdicts["star8"], leaves=tuple(leaves))
    assert "(1, 2) accept or reject" in advgame.tree_dot(verdict)


def test_every_part_that_is_named_is_drawn(verdicts):
    text = advgame.tree_tikz(verdicts["star8"], width=7)
    named = set(re.findall(r"see Part (\d+)", text))
    assert named
    assert sorted(re.findall(r"textit\{Part (\d+)", text)) == sorted(named)
    assert text.count("ALG") == 9


def sizes_in_a_paper(verdict, width, folder):
    """The width and the height of each picture, in centimetres, when an article inputs the file."""
    text = advgame.tree_tikz(verdict, width=width)
    text = text.replace(r"\begin{tikzpicture}", r"\sbox0{\begin{tikzpicture}")
    text = text.replace(r"\end{tikzpicture}", r"\end{tikzpicture}}\typeout{size=\the\wd0 by\the\ht0}\usebox0")
    (folder / "tree.tex").write_text(text, encoding="utf-8")
    paper = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{tree}\typeout{The paper goes on}"
    log = compile_tex(paper + r"\end{document}", folder)
    assert "The paper goes on" in log
    assert "Overfull" not in log
    sizes = re.findall(r"size=([\d.]+)ptby([\d.]+)pt", log)
    return [(float(wide) / POINTS_IN_A_CM, float(tall) / POINTS_IN_A_CM) for wide, tall in sizes]


@pytest.mark.parametrize(
    ("name", "width"), [("star8", 12), ("nasty", 6), pytest.param("phases", 8.5, marks=pytest.mark.slow)]
)
def test_tikz_compiles_and_fits(verdicts, name, width, tmp_path):
    widest = max(wide for wide, _ in sizes_in_a_paper(verdicts[name], width, tmp_path))
    assert 0.7 * width < widest <= width - 0.14  # The border takes the rest.


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["many answers", "many choices", "long run"])
def test_each_part_of_a_tall_tree_fits_a_page(verdicts, shape, tmp_path):
    games = {
        "many answers": [(("(1, 2)", str(answer)),) for answer in range(100)],
        "many choices": [tuple(("x", digit) for digit in f"{number:03o}") for number in range(128)],
        "long run": [tuple((f"({step}, {step + 1})", "blocked") for step in range(300))],
    }[shape]
    leaf = verdicts["star8"].leaves[0]
    leaves = [attrs.evolve(leaf, alg=number**2, steps=steps) for number, steps in enumerate(games)]
    verdict = attrs.evolve(verdicts["star8"], leaves=tuple(leaves))

    sizes = sizes_in_a_paper(verdict, 12, tmp_path)
    assert len(sizes) > 1
    assert max(tall for _, tall in sizes) <= 18
    text = advgame.tree_tikz(verdict)
    assert sorted(map(int, re.findall(r"ALG (\d+)", text))) == [leaf.alg for leaf in leaves]
    assert re.findall(r"see Part (\d+)", text) == re.findall(r"textit\{Part (\d+)", text)


def test_tikz_keeps_text_as_text(verdicts):
    text = advgame.tree_tikz(verdicts["nasty"])
    assert r"\input{" not in text
    assert r"\$\&\_\#\%" in text


@needs_graphviz
def test_graphviz_reads_text_as_text_and_keeps_the_width(verdicts):
    text = advgame.tree_dot(verdicts["nasty"], width="4in")
    svg = subprocess.run(
        ["dot", "-Tsvg"], input=text, capture_output=True, encoding="utf-8", check=True
    ).stdout
    assert svg.count('class="node"') == text.count("fillcolor")
    assert "&lt;b&gt;é漢" in svg
    assert int(re.search(r'<svg width="(\d+)pt"', svg)[1]) <= 4 * 72


def test_an_answer_that_is_longer_than_a_page_is_refused(verdicts):
    leaf = verdicts["star8"].leaves[0]
    leaves = [attrs.evolve(leaf, alg=alg, steps=(("(1, 2)", f"{alg} " * 9000),)) for alg in range(2)]
    with pytest.raises(AdvgameError, match="Graphviz"):
        advgame.tree_tikz(attrs.evolve(verdicts["star8"], leaves=tuple(leaves)))


@pytest.mark.parametrize("width", [2, "1000cm", "wide"])
def test_a_width_that_cannot_be_kept_is_refused(verdicts, width):
    with pytest.raises(AdvgameError, match="width must be"):
        advgame.tree_tikz(verdicts["star8"], width=width)
