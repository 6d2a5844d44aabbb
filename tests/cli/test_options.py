"""A function, its flags and its scenario keys agree."""

import inspect

import pytest
import typer

import advgame
from advgame.cli import GROUPS, app, command_name
from advgame.commands.checks import CHECKS
from advgame.commands.options import options_of
from advgame.commands.table import FORMS, Value

COMMANDS = {command_name(command): command for group in GROUPS.values() for command in group}
PARSERS = typer.main.get_command(app).commands
FUNCTIONS = CHECKS | {"tournament": advgame.tournament, "sweep": advgame.sweep}
OTHER_FUNCTIONS = {"play": advgame.play, "replay": advgame.replay, "run": advgame.run_scenario}

# These say how one command shows its result, or which function it calls.
ONLY_FLAGS = {"context", "json", "no_report", "details", "best_constant", "best_ratio"}
# These say what a scenario expects.
ONLY_KEYS = {"name", "expect", "ratio", "curve", "asymptotic_ratio", "additive"}
# The command line spells these in its own way: FILE, --no-report, and the line that was typed.
SPELT_OTHERWISE = {"path", "report", "command"}


def flags_of(name):
    """The parameters of a command, but for hidden flags, which are there only to be refused with a reason."""
    hidden = {flag.name for flag in PARSERS[name].params if getattr(flag, "hidden", False)}
    parameters = inspect.signature(COMMANDS[name]).parameters
    return {key: parameter for key, parameter in parameters.items() if key not in hidden}


def test_every_check_and_experiment_has_a_table():
    assert set(FORMS) == set(FUNCTIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_flags_are_keys_and_keys_are_flags(name):
    assert set(flags_of(name)) - ONLY_FLAGS == set(FORMS[name].keys) - ONLY_KEYS


@pytest.mark.parametrize("name", FUNCTIONS | OTHER_FUNCTIONS)
def test_every_parameter_has_a_flag_with_the_same_default(name):
    flags = flags_of(name)
    for key, parameter in options_of((FUNCTIONS | OTHER_FUNCTIONS)[name]).items():
        if key in SPELT_OTHERWISE:
            continue
        assert key in flags

        # A flag that is None is not passed on, so the function's own default holds.
        if flags[key].default not in (None, inspect.Parameter.empty):
            assert flags[key].default == parameter.default, key


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_key_takes_what_its_flag_takes(name):
    fitting = {
        bool: {Value.FLAG},
        int: {Value.WHOLE},
        int | None: {Value.WHOLE},
        float: {Value.NUMBER},
        float | None: {Value.NUMBER},
        list[str] | None: {Value.TEXTS},
    }
    as_text = {Value.TEXT, Value.REQUESTS, Value.NUMBER, Value.PREDICTION}
    for key, flag in flags_of(name).items():
        if key not in ONLY_FLAGS:
            takes = flag.annotation.__origin__
            assert FORMS[name].keys[key] in fitting.get(takes, as_text), key
