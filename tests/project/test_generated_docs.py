"""docs/api.md and the tutorial's notebook are current, and the notebook runs."""

import inspect
import re
import runpy
import tomllib
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import advgame

ROOT = Path(__file__).parents[2]
GENERATED = runpy.run_path(str(ROOT / "docs" / "generate.py"))["GENERATED"]
FUNCTIONS = [name for name in advgame.__all__ if inspect.isfunction(getattr(advgame, name))]


@pytest.mark.parametrize("file", GENERATED)
def test_a_generated_file_is_current(file):
    is_current = (ROOT / "docs" / file).read_text(encoding="utf-8") == GENERATED[file]()
    assert is_current, "run: make docs"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_explains_its_arguments_and_has_an_example(name):
    function = getattr(advgame, name)
    arguments = inspect.getdoc(function).partition("Args:\n")[2]
    explained = re.findall(r"\w+", " ".join(re.findall(r"^ {4}([\w*, ]+):", arguments, re.MULTILINE)))

    assert set(inspect.signature(function).parameters) - set(explained) == set()
    assert ">>> " in function.__doc__


@pytest.mark.slow
def test_the_notebook_runs_and_draws_its_results(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    drawn = [output for output in outputs if "text/html" in output.get("data", {})]
    assert len(drawn) >= 3
    assert (tmp_path / "tutorial-report" / "report.html").exists()


def test_the_version_is_the_same_everywhere():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["version"] == advgame.__version__
    assert f"\nversion: {advgame.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
