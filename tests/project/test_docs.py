"""Runs every example of the manual and of the docstrings.

A block that begins with a comment naming a file is saved under that name. In a console block, each line
after a command must be in its output.
"""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest

import advgame

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    pattern = r"^```(python|console|csv|toml)\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def exit_status(expected):
    """The status with which a command that prints these lines must end."""
    for verdict, status in (("refuted", 1), ("unknown", 3)):
        if any(line.startswith(f"{verdict}:") for line in expected):
            return status
    return 0


def run_commands(text, cli):
    for example in text.split("$ advgame ")[1:]:
        command, *expected = example.splitlines()
        done = cli(*shlex.split(command))
        assert done.returncode == exit_status(expected), f"{command}\n{done.stdout}{done.stderr}"

        printed = [line.rstrip() for line in (done.stdout + done.stderr).splitlines()]
        missing = [line for line in expected if line != "…" and line not in printed]
        assert missing == [], f"{command}\n{done.stdout}"


def example_pages():
    """The pages that have examples. Those that a newcomer reads first are tried in every run."""
    for page in filter(blocks, PAGES):
        marks = [] if page.name in ("README.md", "tutorial.md") else [pytest.mark.slow]
        yield pytest.param(page, id=page.name, marks=marks)


@pytest.mark.parametrize("page", list(example_pages()))
def test_examples(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, text in blocks(page):
        file = re.match(r"# (\w+\.\w+)\n", text)
        if file:
            (tmp_path / file[1]).write_text(text, encoding="utf-8")

        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            run_commands(text, cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.slow
def test_docstrings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # some examples write files
    names = [module.name for module in pkgutil.walk_packages(advgame.__path__, "advgame.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20
