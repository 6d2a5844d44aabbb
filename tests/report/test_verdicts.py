"""However a verdict is shown, it keeps its assumptions, and says first if it is about a model."""

import io

import attrs
import pytest
from support.tex import compile_tex

import advgame
from advgame import Verdict
from advgame.report.citation import mathematics, to_latex
from advgame.report.findings import Finding
from advgame.report.json_output import to_data
from advgame.report.terminal import Terminal

ASSUMPTION = "the model is faithful"
VERDICT = Verdict(
    status="holds",
    subject="mine",
    claim="ALG >= 0",
    scope="a few games",
    method="model",
    assumptions=(ASSUMPTION,),
)
FINDING = Finding("Theorem 5", VERDICT)


def as_text(result):
    file = io.StringIO()
    Terminal(file).show(result)
    return file.getvalue()


@pytest.mark.parametrize("result", [VERDICT, FINDING], ids=["verdict", "finding"])
def test_every_form_has_the_assumptions(result, tmp_path):
    assert ASSUMPTION in as_text(result)
    assert ASSUMPTION in result._repr_html_()
    assert ASSUMPTION in advgame.write_report(tmp_path, result).read_text(encoding="utf-8")
    assert to_data(result)["assumptions"] == [ASSUMPTION]


@pytest.mark.parametrize("result", [VERDICT, FINDING], ids=["verdict", "finding"])
def test_the_first_line_says_that_it_is_about_a_model(result, tmp_path):
    page = advgame.write_report(tmp_path, result).read_text(encoding="utf-8")
    assert "the Z3 model of mine" in as_text(result).splitlines()[0]
    assert "the Z3 model of mine" in result._repr_html_().partition("</p>")[0]
    assert "a few games (model)" in page.partition("</summary>")[0]


def test_an_assumption_that_the_scope_has_is_said_once():
    verdict = attrs.evolve(VERDICT, scope=f"a few games, assuming that {ASSUMPTION}")
    assert as_text(verdict).count(ASSUMPTION) == 1


def test_users_text_cannot_command_the_terminal():
    text = as_text(attrs.evolve(VERDICT, subject="\x1b[2J[bold]x"))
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
def test_the_paragraph_says_what_the_verdict_does(status, sentence):
    assert to_latex(attrs.evolve(VERDICT, status=status)).splitlines()[1:4] == [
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
def test_a_claim_becomes_a_formula(claim, formula):
    assert mathematics(claim) == formula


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
