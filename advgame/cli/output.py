"""What surrounds every command: its options, its output, its progress, its errors and its exit status."""

from __future__ import annotations

import contextlib
import json
import logging
import shlex
import sys
import time
import traceback
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ..errors import AdvgameError, Discrepancy, IllegalMove, LimitReached, harmless
from ..util.reads import files_read

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

DONE = 0
REFUTED = 1
BAD_INPUT = 2
UNKNOWN = 3
INTERRUPTED = 130
EXIT = {"holds": DONE, "ok": DONE, "refuted": REFUTED, "unknown": UNKNOWN}

_QUIET_SECONDS = 5


class Output:
    """One run of a command. ``options`` are its parsed arguments, by name."""

    def __init__(self, verb: str, options: Mapping[str, Any]) -> None:
        self.verb = verb
        self.options = options
        self.status = DONE
        self._as_json = options["json"]
        self._stream = sys.stdout
        self._shown = False
        self._bar: tuple[Progress, TaskID] | None = None
        self._last_progress = time.monotonic()

    @property
    def command(self) -> str:
        """The command line, to be typed again."""
        return shlex.join(["advgame", *sys.argv[1:]])

    def show(self, result: object) -> None:
        """Print the result as JSON, or else its view."""
        self.end_progress()
        self._shown = True
        if self._as_json:
            from ..report.json_output import to_json

            self._stream.writelines(to_json(result))
        else:
            from ..report.terminal import Terminal

            in_full = self.options.get("moves") or self.options.get("details")
            Terminal(self._stream).show(result, in_full=bool(in_full))

    def note(self, text: str) -> None:
        """Print a line on standard error."""
        self.end_progress()
        print(harmless(text), file=sys.stderr)

    def progress(self, words: str, share: float | None) -> None:
        """Show a bar on a terminal, and otherwise a line now and then."""
        if sys.stderr.isatty():
            if self._bar is None:
                self._bar = _start_bar()
            bar, task = self._bar
            bar.update(task, description=harmless(words), completed=share or 0)
        elif time.monotonic() - self._last_progress > _QUIET_SECONDS:
            self._last_progress = time.monotonic()
            self.note(words if share is None else f"{words} ({share:.0%})")

    def end_progress(self) -> None:
        if self._bar is not None:
            bar, _ = self._bar
            bar.stop()
            self._bar = None

    def fail(self, status: int, message: str, details: str = "") -> None:
        self.status = status
        self.note(f"{details}advgame: {message}")
        if self._as_json and not self._shown:
            print(json.dumps({"error": message, "exit": status}), file=self._stream)


def _start_bar() -> tuple[Progress, TaskID]:
    from rich import console, progress

    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.start()
    # The total is never reached, since the clock would stop at the end of the first stage.
    return bar, bar.add_task("", total=1.001)


class _Log(logging.Handler):
    """Prints the library's warnings, and what it says that it has understood, each once."""

    def __init__(self, output: Output) -> None:
        super().__init__()
        self._output = output
        self._printed: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        line = prefix + record.getMessage()
        if line not in self._printed:
            self._printed.add(line)
            self._output.note(line)


class Finished(SystemExit):
    """The end of a command that has run, as opposed to one that could not be parsed."""


def _status_of(error: AdvgameError) -> int:
    if isinstance(error, IllegalMove | Discrepancy):
        return REFUTED
    if isinstance(error, LimitReached):
        return UNKNOWN
    return BAD_INPUT


def _minding_inputs(options: Mapping[str, Any]) -> contextlib.AbstractContextManager[object]:
    """A command that writes anything observes what it reads, so that it never replaces an input."""
    writes = any(options.get(name) for name in ("save", "draw", "dot", "tikz", "smtlib", "out"))
    return files_read() if writes else contextlib.nullcontext()


@contextlib.contextmanager
def session(verb: str, options: Mapping[str, Any]) -> Iterator[Output]:
    """Run the body of a command, and end the process with its exit status."""
    output = Output(verb, options)
    handler = _Log(output)
    logger = logging.getLogger("advgame")
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)

    try:
        # Whatever players print goes to standard error, so that standard output has results only.
        with contextlib.redirect_stdout(sys.stderr), _minding_inputs(output.options):
            yield output
    except AdvgameError as error:
        output.fail(_status_of(error), str(error), getattr(error, "details", ""))
    except MemoryError:
        output.fail(UNKNOWN, "ran out of memory")
    except KeyboardInterrupt:
        output.fail(INTERRUPTED, "interrupted")
    except Exception as error:
        # Python would exit with 1, which a script reads as "refuted".
        output.fail(UNKNOWN, f"unexpected {type(error).__name__}; please report it", traceback.format_exc())
    finally:
        output.end_progress()
        logger.removeHandler(handler)
        logger.setLevel(level)
    raise Finished(output.status)
