"""``report.html``: one page that needs no network, with its plots also saved beside it."""

from __future__ import annotations

import base64
import platform
from collections import Counter
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..claims.verdict import subject_words
from ..errors import AdvgameError
from ..experiments.sweeps import results as sweeps
from ..experiments.tournaments import run as tournaments
from ..util.files import PathLike, as_path, write_text
from ..util.output_folder import output_folder
from .blocks import NOTEBOOK, PAGE, Frame, Picture, Section, sections_of, view
from .checks import evidence_of_finding
from .figures import FORMATS, save_figure
from .findings import Finding
from .summary import legend, rows_of, tally

if TYPE_CHECKING:
    import jinja2
    from matplotlib.figure import Figure

_LIBRARIES = ("advgame", "z3-solver", "numpy", "numba", "networkx", "highspy")

_PLOTTED_VALUES = ("least", "ratio", "asymptotic_ratio", "additive", "constant", "cases", "copies")
_PLOTS_OF_CHECKS = ("frontier", "status", *(f"{value}-" for value in _PLOTTED_VALUES))

# All that a report may write, but for the pages of entrants.
REPORT_FILES = (
    *dict.fromkeys((*sweeps.REPORT_FILES, *tournaments.REPORT_FILES)),
    *(f"plots/{plot}*.{suffix}" for plot in _PLOTS_OF_CHECKS for suffix in FORMATS),
)


def write_report(
    out: PathLike, *results: object, title: str = "advgame report", description: str = "", command: str = ""
) -> Path:
    """Write ``report.html`` into a folder, and its plots into ``plots/`` there as PDF, PNG and SVG.

    A graded tournament also gets a page for each algorithm in ``entrants/``. It returns the report's path.

    Args:
        out: The folder.
        results: Any results of advgame, such as games, verdicts, frontiers, sweeps and tournaments.
        title: The heading of the page.
        description: A paragraph under the heading.
        command: What the page gives as the way to reproduce it.

    >>> from advgame import forces
    >>> write_report("out", forces("phases:p=1", "ALG <= OPT - eta"), title="Theorem 4").name
    'report.html'
    """
    folder = as_path(out)
    contents = [content for result in results for content in sections_of(view(result, PAGE))]
    findings = [content for content in contents if isinstance(content, Finding)]
    sections = [content for content in contents if isinstance(content, Section)]

    pages = [page for section in sections for page in section.heading.pages()]
    files = {page.file for page in pages}
    if len(files) < len(pages):
        raise AdvgameError(
            "two graded tournaments have an algorithm in common; give each a report of its own"
        )

    # A page of an earlier run must not be handed back.
    with output_folder(folder, ["report.html", *files], clears=[tournaments.PAGES]):
        gallery = _Gallery(folder / "plots")
        report = render(
            "page.html",
            gallery,
            beside_pages=True,
            title=title,
            description=description,
            rows=rows_of(findings),
            legend=legend(findings),
            tally=tally([finding for finding in findings if finding.has_expectation]),
            sections=sections,
            command=command,
            seeds="; ".join(section.heading.seeds for section in sections if section.heading.seeds),
            versions=_versions(),
        )
        for page in pages:
            write_text(folder / page.file, page.for_its_reader(render(page.template, gallery, **page.values)))
        write_text(folder / "report.html", report)
    return folder / "report.html"


def to_html(result: object) -> str:
    """A result as a fragment of HTML, for a notebook."""
    return render("fragment.html", _Gallery(None), contents=sections_of(view(result, NOTEBOOK)))


def _versions() -> str:
    from importlib import metadata

    libraries = [f"{name} {metadata.version(name)}" for name in _LIBRARIES]
    return ", ".join([f"Python {platform.python_version()}", *libraries])


def render(template: str, gallery: _Gallery, **values: Any) -> str:
    page = _environment().get_template(template)
    return page.render(embed=gallery.embed, embed_narrow=_embed_narrow, **values)


@cache
def _environment() -> jinja2.Environment:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("advgame.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.globals.update(
        evidence=partial(evidence_of_finding, medium=PAGE), subject_words=subject_words
    )
    return environment


class _Gallery:
    """Draws the pictures of a report and its pages, each once. Its plots are also saved in the ``folder``."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.counts = Counter[str]()
        self._drawn: dict[str, tuple[Picture, str]] = {}  # by their captions

    def embed(self, picture: Picture) -> str:
        """The address of an image that has the picture in it."""
        earlier, address = self._drawn.get(picture.caption, (None, ""))
        if earlier != picture:
            address = self._draw(picture)
            self._drawn[picture.caption] = picture, address
        return address

    def _draw(self, picture: Picture) -> str:
        figure = picture.draw(Frame())
        svg = _as_svg(figure)
        if picture.saved and self.folder is not None:
            self.counts[picture.name] += 1
            count = self.counts[picture.name]
            stem = picture.name if count == 1 else f"{picture.name}-{count}"
            write_text(self.folder / f"{stem}.svg", svg.decode())
            for suffix in ("pdf", "png"):
                save_figure(figure, self.folder / f"{stem}.{suffix}")
        return _address(svg)


def _embed_narrow(picture: Picture) -> str:
    return _address(_as_svg(picture.draw(Frame(size=picture.narrow))))


def _as_svg(figure: Figure) -> bytes:
    from .drawing import canvas

    return canvas.render(figure, "svg")


def _address(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
