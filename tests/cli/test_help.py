"""Every command shows an example in its help, and the example is valid usage."""

import re
import shlex

import pytest
from typer.main import get_command

from treemt.cli import app


def commands(group, path=()):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*path, name))
        else:
            yield (*path, name), command


COMMANDS = dict(commands(get_command(app)))


@pytest.mark.parametrize("path", COMMANDS, ids=" ".join)
def test_the_example_parses(path):
    command = COMMANDS[path]
    _, _, example = command.help.replace("\\\n", " ").partition("Example: ")
    calls = re.findall(
        rf"treemt {' '.join(path)}\b(.*?)(?: (?:\||&&) treemt .*| > .*)?$", example, re.MULTILINE
    )
    assert calls
    for arguments in calls:
        command.make_context(path[-1], shlex.split(arguments))


@pytest.mark.parametrize("path", COMMANDS, ids=" ".join)
def test_the_summary_fits_in_the_list_and_every_option_is_explained(path):
    assert not COMMANDS[path].get_short_help_str(65).endswith("...")
    assert [parameter.name for parameter in COMMANDS[path].params if not parameter.help] == []


def test_version(treemt):
    assert re.fullmatch(r"treemt \d+\.\d+\S*\n", treemt("--version").stdout)
