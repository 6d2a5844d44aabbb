"""However a verdict is shown, it keeps its assumptions, and says first if it is about a model."""

import attrs
import pytest
from support.command_line import run
from support.tex import compile_tex

import advgame
from advgame import Verdict

ASSUMPTION = "the model is faithful"
VERDICT = Verdict(
    status="holds",
    subject="mine",
    claim="ALG >= 0",
    scope="a few games",
    method="model",
    assumptions=(ASSUMPTION,),
)


def as_latex(verdict, folder):
    advgame.export(verdict, folder / "verdict.tex")
    return (folder / "verdict.tex").read_text(encoding="utf-8")


def as_page(verdict, folder):
    return advgame.write_report(folder, verdict).read_text(encoding="utf-8")


def test_a_page_and_a_notebook_have_the_assumptions(tmp_path):
    assert ASSUMPTION in VERDICT._repr_html_()
    assert ASSUMPTION in as_page(VERDICT, tmp_path)


def test_the_first_line_says_that_it_is_about_a_model(tmp_path):
    assert "the Z3 model of mine" in VERDICT._repr_html_().partition("</p>")[0]
    assert "a few games (model)" in as_page(VERDICT, tmp_path).partition("</summary>")[0]


@pytest.mark.slow
def test_the_terminal_and_json_say_once_that_a_model_is_taken_on_trust():
    command = ("verify", "greedy", "--on", "path:2", "--claim", "ALG >= 0", "--method", "model")
    text = run(*command).stdout
    (assumption,) = run(*command, "--json").json["assumptions"]

    assert "the Z3 model of greedy" in text.splitlines()[0]
    assert text.count(assumption) == 1


def test_users_text_cannot_command_the_terminal(tmp_path):
    scenario = tmp_path / "s.toml"
    scenario.write_text('[[check-opt]]\nname = "\\u001b[2J[bold]x"\non = "path:1"\n')
    text = run("run", scenario).stdout

    assert "\x1b" not in text
    assert "[bold]x" in text


@pytest.mark.parametrize(
    ("status", "sentence"),
    [
        ("holds", r"The claim $\mathrm{ALG} \geq 0$ holds for the Z3 model of mine."),
        ("refuted", r"The claim $\mathrm{ALG} \geq 0$ is refuted for mine."),
        ("unknown", r"It is unknown whether the claim $\mathrm{ALG} \geq 0$ holds for the Z3 model of mine."),
    ],
)
def test_the_paragraph_says_what_the_verdict_does(status, sentence, tmp_path):
    assert as_latex(attrs.evolve(VERDICT, status=status), tmp_path).splitlines()[1:4] == [
        sentence,
        "Scope: a few games.",
        f"The check assumes that {ASSUMPTION}.",
    ]


@pytest.mark.parametrize(
    ("claim", "formula"),
    [
        ("alg ≥ (1 − 2γ)*OPT", r"$\mathrm{ALG} \geq ( 1 - 2 \gamma ) \cdot \mathrm{OPT}$"),
        ("eta == 0 or m^12 != 0.5", r"$\eta = 0 \mathrel{\mathrm{or}} m {}^{12} \neq 0.5$"),
        ("2^m^2", r"$2 \mbox{\textasciicircum{}} m {}^{2}$"),
        (r"$\def", r"$\mbox{\$} \mbox{\textbackslash{}} \mbox{def}$"),
    ],
)
def test_a_claim_becomes_a_formula(claim, formula, tmp_path):
    assert f"The claim {formula} holds" in " ".join(
        as_latex(attrs.evolve(VERDICT, claim=claim), tmp_path).split()
    )


def test_the_paragraph_compiles_without_a_package_whatever_the_names(tmp_path):
    nasty = "\\undefined{ $&_#%~^ é漢\n\n"
    verdict = attrs.evolve(
        VERDICT, subject=nasty, claim=nasty, scope=nasty, reason=nasty, assumptions=("} %",)
    )
    advgame.export(verdict, tmp_path / "paragraph.tex")
    document = r"\documentclass{article}\begin{document}\input{paragraph}\end{document}"
    assert "Output written" in compile_tex(document, tmp_path)


def test_a_verdict_of_which_nothing_was_expected_is_not_called_expected(tmp_path):
    page = advgame.write_report(tmp_path, attrs.evolve(VERDICT, status="refuted"))
    assert "expected" not in page.read_text(encoding="utf-8")
