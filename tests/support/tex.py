"""Compiles LaTeX, where it is installed."""

import shutil
import subprocess

import pytest


def compile_tex(text, folder):
    """The log of pdflatex for a document. It raises if there is an error."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    needs_standalone = "{standalone}" in text
    if needs_standalone and not subprocess.run(["kpsewhich", "standalone.cls"], capture_output=True).stdout:
        pytest.skip("the LaTeX class standalone is not installed")

    (folder / "document.tex").write_text(text, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "document.tex"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return (folder / "document.log").read_text(encoding="latin-1")
