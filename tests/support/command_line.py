"""Runs the command line in the test's own process, which is much quicker than starting Python again."""

import json
from typing import NamedTuple

from click.testing import CliRunner

from advgame.cli import app


class Done(NamedTuple):
    returncode: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)


def run(*arguments, input=None):
    """Run a command in the working directory."""
    words = [str(argument) for argument in arguments]
    result = CliRunner().invoke(app, words, input=input, prog_name="advgame", catch_exceptions=False)
    assert "please report it" not in result.stderr, result.stderr
    return Done(result.exit_code, result.stdout, result.stderr)
