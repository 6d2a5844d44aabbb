"""The table of commands agrees with the signatures of the library."""

import inspect

import attrs
import pytest

from advgame.commands.files import Files
from advgame.commands.options import options_of
from advgame.commands.table import CHECKS, COMMANDS, READING, TABLES, Value
from advgame.formats.traces.jobs import Reading

WITH_A_FUNCTION = sorted(COMMANDS.keys() - {"list", "opt"})
# The command line spells these in its own way: --no-report, and the line that was typed.
SPELT_OTHERWISE = {"report", "command"}
FILES = {*attrs.fields_dict(Files), "smtlib"}


def declared(name):
    command = COMMANDS[name]
    return {option.name: option for option in (*command.arguments, *command.required, *command.options)}


@pytest.mark.parametrize("name", WITH_A_FUNCTION)
def test_every_parameter_is_an_option_with_the_same_default(name):
    options = declared(name)
    for key, parameter in options_of(COMMANDS[name].load()).items():
        if key in SPELT_OTHERWISE:
            continue
        # An option without a default is not passed on, so the function's own default holds.
        assert options[key].default in (None, parameter.default), key
        assert (options[key].takes is Value.FLAG) == isinstance(parameter.default, bool), key
        if parameter.default is inspect.Parameter.empty and (name, key) != ("solve", "claim"):
            assert key in COMMANDS[name].needed


@pytest.mark.parametrize("name", CHECKS)
def test_every_option_of_a_check_is_a_parameter_or_a_file(name):
    assert declared(name).keys() - FILES == options_of(CHECKS[name].load()).keys()


@pytest.mark.parametrize("name", TABLES)
def test_whole_numbers_are_taken_as_such(name):
    for key, parameter in options_of(TABLES[name].load()).items():
        assert (declared(name)[key].takes is Value.WHOLE) == (
            parameter.annotation in ("int", "int | None")
        ), key


def test_every_way_to_read_a_trace_is_an_option():
    assert {option.name for option in READING} == attrs.fields_dict(Reading).keys()
