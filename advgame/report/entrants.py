"""The grades of a tournament, and a page for each algorithm that can be handed back to its author.

A page names no other algorithm, and shows neither another's source nor an absolute path.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import attrs

from ..errors import AdvgameError
from ..experiments.tournaments.results import Results, run_of
from ..experiments.tournaments.standings import Standing
from ..experiments.tournaments.stored_run import NOT_LOADED, Grade, Grading
from ..game.loading import Spec
from . import tables, words
from .blocks import Block, Code, Heading, Link, Page, Table, pictures_of, sections_of
from .findings import Finding
from .games import game_picture

MAX_FAULTS = 5  # different ones on a page
_FRAME = re.compile(r'^  File "(.+?)", line \d+.*\n(?:    .*\n)*', re.MULTILINE)


def grades_table(results: Results) -> Table:
    """One line for each algorithm. Each name leads to the algorithm's page."""
    run = run_of(results)
    assert run.grading is not None

    rows = []
    for standing in results.standings:
        name = standing.algorithm
        grade = run.grading.grades[name]
        first_line, _, _ = grade.reason.removeprefix(f"{NOT_LOADED}: ").partition("\n")
        if grade.method == "model":
            first_line = f"for its Z3 model; {first_line}".removesuffix("; ")
        link = Link(name, run.pages[name])
        rows.append((link, grade.label, run.grading.adversaries[name], first_line))

    note = f"The claim is {run.grading.claim}, on {run.grading.problem}."
    return Table(("algorithm", "verdict", "joins as", "reason"), rows, notes=[note])


def entrant_pages(results: Results) -> Iterator[Page]:
    run = run_of(results)
    assert run.grading is not None
    for standing in results.standings:
        name = standing.algorithm
        verdict = results.grades[name]
        verdict = attrs.evolve(verdict, reason=_own_frames(verdict.reason, name, results))
        values = {
            "title": name,
            "finding": Finding(name, verdict, expect=verdict.status),
            "label": run.grading.grades[name].label,
            "problem": run.grading.problem,
            "sections": list(sections_of(_sections(results, run.grading, standing))),
        }
        yield Page(run.pages[name], "entrant.html", values, words.without_absolute_paths)


def _own_frames(traceback: str, algorithm: str, results: Results) -> str:
    """Keep the lines of the algorithm's file, and of the helpers beside it that are nobody's submission."""
    frames = list(_FRAME.finditer(traceback))
    if not frames:
        return traceback
    files = {name: _file_of(name) for name in results.algorithms}
    own = files[algorithm] or Path(frames[0][1])
    others = {file for file in files.values() if file and file != own}

    def shown(frame: re.Match[str]) -> str:
        file = Path(frame[1])
        homes = (other.parent for other in others if not own.is_relative_to(other.parent))
        is_others = file in others or any(map(file.is_relative_to, homes))
        return frame[0] if file.is_relative_to(own.parent) and not is_others else "  (in other code)\n"

    return _FRAME.sub(shown, traceback)


def _file_of(name: str) -> Path | None:
    try:
        file = Spec.parse(name).file
    except AdvgameError:  # The user has chosen the name.
        return None
    return file if file and file.exists() else None


def _sections(results: Results, grading: Grading, standing: Standing) -> Iterator[Block]:
    """A heading under which nothing stands is left out of the page."""
    name = standing.algorithm
    warning = run_of(results).warnings_about("algorithm").get(name)
    if warning:
        yield Heading("Warning")
        yield f"{warning[0].upper()}{warning[1:]}."

    joins_as = grading.adversaries[name]
    if joins_as and results.grades[name].counterexample is None:
        yield Heading("Counterexample")
        yield _game_against(results, name, joins_as)

    grade = grading.grades[name]
    if grade.longer is not None:
        longer = Grade(**grade.longer).verdict(name, grading.claim, run_of(results).measure, name)
        if longer.counterexample is not None:
            yield Heading(f"It fails on {grade.fails_on}")
            yield from pictures_of(longer)
            yield Code(longer.counterexample.python())

    yield Heading("Faults")
    yield from _faults(results, name)

    pairs = [pair for pair in results.pairs if pair.algorithm == name]
    if pairs:
        yield Heading("Games")
        yield tables.pairs_of_one(pairs)

    worst = worst_game(results, standing)
    if worst is not None:
        yield Heading("Worst game")
        yield worst


def _game_against(results: Results, algorithm: str, adversary: str) -> Block:
    """It stands in for a counterexample that cannot be scored again without the user's own code."""
    row = next((row for row in run_of(results).rows_of(algorithm) if row.adversary == adversary), None)
    if row is None:
        return f"It is {adversary}, which has not been played."
    try:
        return game_picture(results.replay(row), f"Game {row.game}, against {adversary}.")
    except AdvgameError as error:
        return str(error)


def _faults(results: Results, algorithm: str) -> Iterator[Block]:
    """The first game with each different fault of the algorithm's own, and its traceback."""
    run = run_of(results)
    verdict = results.grades[algorithm]
    seen = set()
    for pair in run.pairs_of(algorithm):
        for game in run.distinct_games(pair):
            row = game.row
            if row.status in ("ok", "n/a") or row.culprit == "adversary":
                continue
            _, record = run.find(row)
            kind = row.status, record.details or re.sub(r"\d+", "", row.reason)
            if kind in seen:
                continue

            seen.add(kind)
            yield f"Game {row.game}, against {row.adversary}: {row.reason}"
            if record.details and record.details.strip() not in verdict.reason:
                yield Code(_own_frames(record.details, algorithm, results).strip())
            if len(seen) == MAX_FAULTS:
                return


def worst_game(results: Results, standing: Standing) -> Block | None:
    """A picture of the game with the algorithm's worst ratio, or why there is none."""
    if standing.worst_game is None:
        return None
    try:
        game = results.replay(standing.worst_game)
    except AdvgameError as error:
        return f"{standing.algorithm}: {error}"

    caption = f"{standing.algorithm} against {game.adversary}, game {standing.worst_game}: "
    caption += f"ratio {words.number(standing.worst_ratio)}"
    if game.ratio != standing.worst_ratio:
        caption += " in expectation; this is one way for the coins to fall"
    return game_picture(game, caption + ".")
