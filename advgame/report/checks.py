"""The views of verdicts, and of the other results of checks."""

from __future__ import annotations

from collections.abc import Iterator

from ..check.frontier import Frontier
from ..claims.verdict import (
    HOLDS,
    Bracket,
    Verdict,
    WorstCase,
    lower_bound_facts,
    subject_words,
    unsaid_assumptions,
)
from ..conflict.check.measure_laws import LAWS, MeasureLaws
from ..saved.records import Record
from ..saved.rerun import Rerun, comparison
from ..search.solver import BestConstant
from ..util.values import spelled
from . import tables, words
from .blocks import Block, Code, Facts, Heading, Line, Medium, Picture, pictures_of, styled, view
from .findings import Finding, MarkedFrontier, label_of, verdict_on_laws
from .folding import folded_tree
from .games import game_picture, play_of
from .lanes import game_of, has_lanes

STYLES = {"holds": "bold green", "refuted": "bold red", "unknown": "bold yellow"}

_MAX_TREE_LINES = 200
_MAX_LINE_LENGTH = 2000


@view.register
def _verdict(verdict: Verdict, medium: Medium) -> Iterator[Block]:
    if medium.is_html:
        yield Finding(verdict.subject, verdict, expect=verdict.status, has_expectation=False)
        return
    status = (verdict.status, STYLES[verdict.status])
    yield Line(status, (f": {verdict.claim}, for {subject_words(verdict)}", ""))
    yield from _evidence(verdict, medium)


def _facts(verdict: Verdict) -> list[tuple[str, str]]:
    """What follows the first line of a verdict, as pairs of a name and its text."""
    pairs = [("scope", verdict.scope)]
    pairs += [("assumes", sentence) for sentence in unsaid_assumptions(verdict)]
    if verdict.least is not None:
        pairs.append(("least", str(verdict.least)))
    pairs += lower_bound_facts(verdict)
    if verdict.reason:
        pairs.append(("reason", verdict.reason))
    return pairs


def _evidence(verdict: Verdict, medium: Medium) -> Iterator[Block]:
    yield Facts(_facts(verdict))
    found = verdict.counterexample
    if found is not None:
        yield ""
        yield from play_of(found, f"The counterexample for {game_of(found).algorithm}", medium)
        yield Code(found.python())
    if verdict.tight is not None:
        yield f"\n{words.tight(verdict.tight)}"
        yield from play_of(verdict.tight, "The game that rules out any smaller value", medium)
    if verdict.cases is not None:
        yield f"\n{verdict.adversary}"
    elif verdict.leaves and medium.name != "figure":
        yield from _tree(verdict)


def _tree(verdict: Verdict) -> Iterator[Block]:
    lines = folded_tree(verdict).text().split("\n")
    prediction = verdict.leaves[0].prediction
    is_shared = all(leaf.prediction is prediction or leaf.prediction == prediction for leaf in verdict.leaves)
    if is_shared and prediction is not None:
        lines.insert(0, f"prediction: {spelled(prediction)}")

    yield Code("\n".join(line[:_MAX_LINE_LENGTH] for line in lines[:_MAX_TREE_LINES]))
    if len(lines) > _MAX_TREE_LINES:
        yield styled(f"… and {len(lines) - _MAX_TREE_LINES:,} more lines; --dot draws them all", "dim")


def evidence_of_finding(finding: Finding, medium: Medium) -> Iterator[Block]:
    """What stands under a finding's verdict on a page."""
    yield from _evidence(finding.verdict, medium)
    if isinstance(finding.detail, Frontier):
        yield from pictures_of(MarkedFrontier(finding.detail, finding.points))
    else:
        yield from pictures_of(finding.detail)


@view.register
def _finding(finding: Finding, medium: Medium) -> Iterator[Block]:
    if medium.is_html:
        yield finding
        return
    if not medium.is_terminal:
        yield from evidence_of_finding(finding, medium)
        return

    if not finding.met:
        surprise = f" (expected: {finding.expect})"
    elif finding.expect != HOLDS:
        surprise = " (as expected)"
    else:
        surprise = ""

    verdict = finding.verdict
    style = "bold green" if finding.met else "bold red"
    yield Line((verdict.status + surprise, style), (f"  {label_of(finding)}: {verdict.claim}", ""))
    yield Facts(_facts(verdict), aside=True)


@view.register
def _record(record: Record, medium: Medium) -> Iterator[Block]:
    return view(record.verdict, medium)


@view.register
def _rerun(rerun: Rerun, medium: Medium) -> Iterator[Block]:
    yield from view(rerun.verdict, medium)
    yield Heading("Compared with the record") if medium.is_html else ""
    for sentence in comparison(rerun):
        yield styled(sentence, "bold")


@view.register
def _best_constant(best: BestConstant, medium: Medium) -> Iterator[Block]:
    yield Heading(words.best_constant(best), "Best constant")
    for verdict in (best.upper, best.lower):
        if verdict is not None:
            yield ""
            yield from view(verdict, medium)


@view.register
def _worst_case(worst: WorstCase, medium: Medium) -> Iterator[Block]:
    yield Heading(words.worst_case(worst), f"Worst case of {worst.algorithm}")
    yield Facts([("scope", worst.scope)])
    yield ""

    what = "A game that comes nearer to the ratio with each turn" if worst.witness.cycle else "A worst case"
    if worst.attained is False or isinstance(worst.ratio, Bracket):
        what = "A game that comes near the ratio"
    yield game_picture(worst.witness, f"{what}: {words.scores(worst.witness)}.")
    if has_lanes(worst.witness.problem) or len(worst.by_eta) > 1:
        caption = "The worst ratio for each value of the error."
        yield Picture("ratio-eta", caption, "plots:ratio_against_eta", (worst,))

    yield tables.worst_by_eta(worst)
    for sentence in words.worst_cycle(worst):
        yield f"\n{sentence}"


@view.register
def _laws(laws: MeasureLaws, medium: Medium) -> Iterator[Block]:
    if medium.is_html:
        yield from view(verdict_on_laws(laws), medium)
        return
    for law in laws:
        yield Line((law.status, STYLES[law.status]), (f": {law.name}, that is, {LAWS[law.name]}", ""))
        yield f"    scope: {law.scope}"
        if law.reason:
            yield f"    {law.reason}"


@view.register
def _frontier(frontier: Frontier, medium: Medium) -> Iterator[Block]:
    return view(MarkedFrontier(frontier, {}), medium)


@view.register
def _marked_frontier(marked: MarkedFrontier, medium: Medium) -> Iterator[Block]:
    frontier = marked.frontier
    yield Heading(words.frontier(frontier), "Frontier")
    yield Facts([("scope", frontier.scope)])
    yield ""

    caption = f"The best strict ratio is {frontier.ratio}, over {frontier.scope}."
    yield Picture("frontier", caption, "plots:frontier_plot", (marked,), saved=True)
    points = tables.frontier_points(marked)
    if points.rows:
        yield points
    if frontier.hard_inputs:
        yield tables.hard_inputs(frontier)
