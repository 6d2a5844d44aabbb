"""The view of a table of checks, and the one verdict that sums it up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import attrs

from ..claims.coverage import Games
from ..claims.verdict import HOLDS, REFUTED, UNKNOWN, Verdict, verdict_of
from ..experiments.check_table import (
    CheckedCase,
    CheckTable,
    axes_of,
    game_of_case,
    in_reading_order,
    is_about_model,
    names_of,
    short_form,
    value_columns,
    value_of,
)
from .blocks import Block, Heading, Medium, Picture, Table, view
from .games import game_picture
from .words import scores

MAX_GAMES = 12
_MAX_LISTED = 12
_MAX_ROWS = 100


def title_of(table: CheckTable) -> str:
    return f"{_question(table)}s" if table.claim is None else "Checks of a claim"


def _question(table: CheckTable) -> str:
    """What is asked for where there is no claim."""
    return "Worst case" if table.results[0].algorithm else "Best guarantee"


def headline(table: CheckTable) -> str:
    """The question, and how many cases have each status."""
    counts = Counter(case.status for case in table.results)
    tally = ", ".join(f"{status} in {count:,}" for status, count in sorted(counts.items()))
    cases = "1 case" if len(table) == 1 else f"{len(table):,} cases"
    return f"{table.claim or 'The ' + _question(table).lower()}: {tally} of {cases}"


def case_name(case: CheckedCase) -> str:
    return " on ".join(names_of(case).values())


def verdict_on_table(table: CheckTable) -> Verdict:
    """One verdict for all cases. Its reason lists those that decide it, or else the values found."""
    cases = table.results
    column = next(iter(value_columns(table)), None)
    if not table:
        listed = [
            f"{case.status} for {case_name(case)}" for case in cases if case.status in (REFUTED, UNKNOWN)
        ]
    elif column is not None:
        listed = [f"{value_of(case, column)} for {case_name(case)}" for case in cases]
    else:
        listed = []

    problems = _first_few(_joined_by_index([case.problem for case in cases]), ", ")
    last = cases[-1].coverage
    subject = (
        _first_few([case.algorithm for case in cases], ", ")
        or f"the best deterministic algorithm on {problems}"
    )
    each = f"each algorithm on {problems}" if problems else "each adversary"
    games = Games(f"{each}; for {case_name(cases[-1])} that is {last.games.words}")
    return verdict_of(
        HOLDS if table else table.status,
        attrs.evolve(last, games=games, assumptions=_assumptions(cases)),
        subject=subject,
        claim=table.claim or f"the {_question(table).lower()} is found",
        method="model" if any(map(is_about_model, cases)) else "each case",
        reason=_first_few(listed, "; "),
    )


def _joined_by_index(problems: Sequence[str]) -> Sequence[str]:
    """The graphs of one file, from the first on, go by their range."""
    distinct = list(dict.fromkeys(problems))
    numbered = [distinct[0].replace(",index=1", f",index={index}") for index in range(1, len(distinct) + 1)]
    if len(distinct) > 1 and distinct == numbered:
        return [distinct[0].replace(",index=1", f",index=1..{len(distinct)}")]
    return problems


def _first_few(texts: Sequence[str], separator: str) -> str:
    distinct = list(dict.fromkeys(texts))
    if len(distinct) > _MAX_LISTED:
        distinct[_MAX_LISTED:] = [f"and {len(distinct) - _MAX_LISTED:,} more"]
    return separator.join(distinct)


def _assumptions(cases: Iterable[CheckedCase]) -> tuple[str, ...]:
    sentences = [sentence for case in cases for sentence in case.coverage.assumptions]
    return tuple(dict.fromkeys(sentences))


def overview(table: CheckTable) -> Table:
    """Reasons are numbered notes, so that the rows stay short."""
    header, rows = short_form(table)
    status = header.index("status")
    numeric = list(range(status + 1, len(header)))
    cases = in_reading_order(table)
    games = [game_of_case(case) for case in cases]

    reasons: dict[str, int] = {}
    for case, row, game in zip(cases, rows, games, strict=True):
        if case.status == UNKNOWN or (game is not None and game.fault):
            first_line = case.reason.partition("\n")[0]
            row[status] += f" [{reasons.setdefault(first_line, len(reasons) + 1)}]"
        if any(games):
            row += [""] * 3 if game is None else [str(game.alg), str(game.opt), str(game.eta)]

    notes = [f"[{number}] {reason}" for reason, number in reasons.items()]
    if any(games):
        numeric += range(len(header), len(header) + 3)
        header += ["ALG", "OPT", "η"]
        notes.insert(0, f"ALG, OPT and η are those of {_kind_of_game(table)}.")
    return Table(header, rows, numeric=numeric, notes=[*notes, *_scope_notes(table)])


def _kind_of_game(table: CheckTable) -> str:
    if table.claim is None:
        # A ratio that no game reaches has no worst game.
        nearing = "a game that comes nearer to the strict ratio with each turn of its cycle"
        games = filter(None, map(game_of_case, table.results))
        return " or ".join(dict.fromkeys(nearing if game.cycle else "a worst game" for game in games))
    if table.free is None:
        return "the counterexample"
    return f"the counterexample, or of the game that rules out any smaller {table.free}"


def _scope_notes(table: CheckTable) -> list[str]:
    """One scope shows how the question was narrowed. No assumption of any other case is left out."""
    covered = [case for case in table.results if case.status not in (REFUTED, UNKNOWN)]
    if not covered:
        return []

    last = covered[-1]
    notes = [f"Each case has a scope of its own. That of {case_name(last)} is: {last.scope}."]
    for sentence in _assumptions(covered):
        if sentence not in last.coverage.assumptions:
            notes.append(f"Some cases assume that {sentence}.")
    return notes


@view.register
def _table(table: CheckTable, medium: Medium) -> Iterator[Block]:
    yield Heading(headline(table))
    yield ""
    shown = overview(table)
    if medium.is_terminal and not medium.in_full and len(table) > _MAX_ROWS and not value_columns(table):
        # The refuted cases must not scroll out of sight.
        kept = sum(case.status != HOLDS for case in table) + 3
        rest = [f"The claim also holds in the other {len(table) - kept:,} cases; --out DIR lists them."]
        shown = attrs.evolve(shown, rows=shown.rows[:kept], notes=[*rest[: kept < len(table)], *shown.notes])
    yield shown
    yield from _plots(table)
    if medium.name != "page":
        return

    games = [(case, game) for case in table.results if (game := game_of_case(case)) is not None]
    if games:
        about = f"Each picture shows {_kind_of_game(table)}."
        if len(games) > MAX_GAMES:
            about += f" Only the first {MAX_GAMES} of {len(games):,} are drawn."
        yield Heading("Games")
        yield about
    for case, game in games[:MAX_GAMES]:
        yield game_picture(game, f"{case_name(case)}: {game.fault or scores(game)}.")

    yield Heading("Scopes")
    yield Table(("case", "scope", "reason"), [(case_name(case), case.scope, case.reason) for case in table])


def _plots(table: CheckTable) -> list[Picture]:
    plot = partial(Picture, saved=True)
    axes = axes_of(table)
    pictures = []
    for column, heading in value_columns(table).items():
        for axis in axes:
            caption = f"The {heading} against {axis.name}. A case without a finite value has no mark."
            pictures.append(
                plot(f"{column}-{axis.name}", caption, "ranges:value_plot", (table, axis, column))
            )
    if pictures and table:  # Every case has its value, so the statuses would add nothing.
        return pictures

    for axis in axes:
        caption = f"The status against {axis.name}."
        pictures.append(plot(f"status-{axis.name}", caption, "ranges:status_plot", (table, axis)))
    return pictures or [plot("status", "The result of each case.", "ranges:status_plot", (table, None))]
