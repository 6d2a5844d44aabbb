"""The files that a command or a table is asked to write. They are tried before the work begins."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from ..claims.verdict import Verdict
from ..errors import AdvgameError
from ..game.record import Game
from ..game.transcript import save_transcript
from ..report.blocks import pictures_of
from ..report.figures import FORMATS, draw, format_of, read_size, read_width
from ..report.tikz import tree_tikz
from ..report.trees import tree_dot
from ..saved.records import Record
from ..util.files import check_writable, write_text
from ..util.output_folder import check_folder, output_folder

_log = logging.getLogger("advgame")

_PLOTS = [f"frontier.{suffix}" for suffix in FORMATS]


def evidence_of(verdict: Verdict) -> Any:
    """What shows a verdict to be right without a player's code: a certificate or a counterexample."""
    if verdict and verdict.certificate is not None:
        return verdict.certificate
    return verdict.adversary if hasattr(verdict.adversary, "save") else verdict.counterexample


@attrs.frozen(kw_only=True)
class Files:
    """The names of the files to write, by their options. ``out`` is a folder for the plot.

    ``title`` and ``size`` are for a picture, and ``width`` is for a case tree.
    """

    save: str | None = None
    draw: str | None = None
    dot: str | None = None
    tikz: str | None = None
    out: str | None = None
    title: str | None = None
    size: str | None = None
    width: str | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Files:
        """The files that the options name. Raises if one of them cannot be written."""
        files = cls(**{name: options.get(name) for name in attrs.fields_dict(cls)})
        read_size(files.size)
        if files.width is not None:
            read_width(files.width)
        if files.draw:
            format_of(files.draw)
        paths = list(filter(None, (files.save, files.dot, files.tikz, files.draw, options.get("smtlib"))))
        for number, path in enumerate(paths):
            check_writable(path)
            if os.path.realpath(path) in map(os.path.realpath, paths[:number]):
                raise AdvgameError(f"two options name the file {path}, and one would replace the other")
        if files.out:
            check_folder(files.out, _PLOTS)
        return files

    def write(self, result: object, record: Record | None = None) -> None:
        """Write each file. One for which the result has nothing gets a warning.

        A verdict that is to be saved comes with its ``record``.
        """
        if self.save:
            _save(result, record, self.save)

        if self.draw:
            self._draw(result, self.draw)
        if self.out:
            with output_folder(self.out, _PLOTS):
                for plot in _PLOTS:
                    self._draw(result, str(Path(self.out) / plot))

        fit = {} if self.width is None else {"width": self.width}
        for tree_path, render in ((self.dot, tree_dot), (self.tikz, tree_tikz)):
            if not tree_path:
                continue
            if isinstance(result, Verdict) and result.leaves:
                write_text(tree_path, render(result, **fit))
            else:
                pass_over(tree_path, "a case tree")

    def _draw(self, result: object, path: str) -> None:
        if pictures_of(result):
            draw(result, path, title=self.title, size=self.size)
        else:
            pass_over(path, "a picture")


def _save(result: object, record: Record | None, path: str) -> None:
    if isinstance(result, Game):
        save_transcript(result, path)
        return

    if record is None:  # A proof has been asked for.
        if isinstance(result, Verdict) and result.cases is not None:
            evidence_of(result).save(path)
        else:
            pass_over(path, "a proof with the fewest cases")
        return

    evidence = evidence_of(record.verdict)
    if evidence is None:
        record.save(path)
    else:
        evidence.save(path)


def pass_over(path: str, missing: str) -> None:
    _log.warning(f"{path} was not written: this result comes without {missing}")
