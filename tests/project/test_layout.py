"""What import-linter cannot see: the plug-ins' imports, the public names, and what loads at start-up."""

import ast
import graphlib
import importlib.util
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import advgame

ROOT = Path(__file__).parents[2]
PLUG_INS = [*(ROOT / "algorithms").rglob("*.py"), *(ROOT / "strategies").rglob("*.py")]
HEAVY_LIBRARIES = {"z3", "numba", "numpy", "networkx", "matplotlib", "dask"}


def private_imports(source):
    """What a plug-in takes from the framework other than its public names."""
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            found += [alias.name for alias in node.names if alias.name.startswith("advgame.")]
        elif isinstance(node, ast.ImportFrom) and node.module == "advgame":
            found += [alias.name for alias in node.names if alias.name not in advgame.__all__]
        elif isinstance(node, ast.ImportFrom) and (node.level > 1 or str(node.module).startswith("advgame.")):
            found.append(node.module)
    return found


@pytest.mark.parametrize(
    "source",
    ["import advgame.game", "from advgame import game", "from advgame.game import x", "from ..game import x"],
)
def test_a_private_import_is_noticed(source):
    assert len(private_imports(source)) == 1


def test_plug_ins_use_only_public_names():
    found = {file.name: private_imports(file.read_text(encoding="utf-8")) for file in PLUG_INS}
    assert "greedy.py" in found
    assert {name: imports for name, imports in found.items() if imports} == {}


def test_every_public_name_exists():
    assert [name for name in advgame.__all__ if not hasattr(advgame, name)] == []


def test_no_package_hides_a_public_name():
    packages = {path.parent.name for path in (ROOT / "advgame").glob("*/__init__.py")}
    assert "check" in packages
    assert set(advgame.__all__) & {*packages, "algorithms", "strategies", "scenarios"} == set()


def test_the_modules_that_the_manual_names_can_be_imported():
    from advgame.events import Started
    from advgame.measures import eta

    assert Started is advgame.events.Started
    assert eta(advgame.IntervalScheduling(2), [(0, 1)], [(1, 2)]) == 2


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "advgame", "--help"]
    timed = subprocess.run(command, capture_output=True, text=True, check=True)

    loaded = {line.rpartition("|")[2].strip().split(".")[0] for line in timed.stderr.splitlines()}
    assert "click" in loaded
    assert loaded & HEAVY_LIBRARIES == set()


SOURCES = {
    path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in (ROOT / "advgame").rglob("*.py")
}


def module_of(path):
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def own_imports(path, tree):
    """The project's modules that some code imports, also inside functions and for types."""
    modules = set(map(module_of, SOURCES))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), module_of(path.parent))
            yield from (
                f"{base}.{name.name}" if f"{base}.{name.name}" in modules else base for name in node.names
            )


def test_the_imports_have_no_circle():
    graph = {module_of(path): set(own_imports(path, ast.parse(text))) for path, text in SOURCES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_only_the_command_line_and_the_report_put_off_their_own_imports():
    late = [
        str(path)
        for path, text in SOURCES.items()
        if re.search(r"^ +from \.", text, re.MULTILINE)
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.FunctionDef) and any(own_imports(path, node))
    ]
    assert [file for file in late if not file.startswith(("advgame/cli/", "advgame/report/"))] == []


@pytest.mark.parametrize(
    ("pattern", "homes"),
    [
        (r"(?<!class )\b(DeadlinePool|SameCodeGuard)\(", ["search/run.py"]),
        (r"(?<!class )\bVerdict\(", ["claims/verdict.py"]),
        (r"chardet\.detect\(", ["util/files.py"]),
        (r"isinstance\(.*\bProblem\b", ["conflict/"]),
        (r"isinstance\(.*\bOnline(Problem|Game)\b", ["online/", "real/"]),
    ],
)
def test_a_mechanism_stays_in_its_place(pattern, homes):
    users = [
        path.relative_to("advgame").as_posix() for path, text in SOURCES.items() if re.search(pattern, text)
    ]
    assert [file for file in users if not file.startswith(tuple(homes))] == []


def test_class_names_are_unique():
    names = Counter(
        name for text in SOURCES.values() for name in re.findall(r"^class ([A-Z]\w*)", text, re.M)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_a_check_and_its_output_load_no_numpy():
    code = "import sys, advgame.commands.checks, advgame.report.terminal; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
