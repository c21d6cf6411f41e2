"""What users may rely on, a line for each thing in `interface.txt`: the API, the commands and the routes.

After adding to it, `python tests/test_interface.py` writes that file again. A line that goes or changes
breaks somebody's script.
"""

import ast
import dataclasses
import inspect
import pkgutil
import textwrap
import typing
from enum import Enum, EnumType
from importlib import import_module
from pathlib import Path

from typer.main import get_command

import treemt
from treemt.cli import app
from treemt.workbench.bench import REQUESTS

PIN = Path(__file__).with_name("interface.txt")
PROTOCOLS = {"__call__", "__contains__", "__enter__", "__getitem__", "__iter__", "__len__", "__str__"}

RESULTS = {"AlignmentModel", "Forest", "Grammar", "Hypothesis", "LanguageModel", "Match", "Restructuring"}
RESULTS |= {"Alignments", "Corpus", "RuleSet", "Translation", "TreemtError"}
# What treemt's packages share with one another, and no user should rely on.
INTERNAL = {
    "AlignSettings": "floor schedule",
    "AlignmentModel": "directions shares tables vocabularies",
    "Alignments": "blocks pairs starts",
    "Corpus": "starts tokens",
    "Derivation": "from_steps symbol_starts",
    "EstimatedModel": "listing numbers slots unigrams vocabulary",
    "ExtractSettings": "binarization phrase_limits tree_limits",
    "Forest": "nbest_table",
    "Grammar": "table usage",
    "LanguageModel": "numbers slots unigrams vocabulary",
    "Model": "dialect",
    "RuleSet": "program",
    "Translation": "dialect prepared",
    "Translator": "frontend map",
    "Workers": "holding map parallel temporary_folder",
    "Workspace": "has_corpus",
}


class Shown(str):
    __repr__ = str.__str__


def shown(value):
    """Alike in every process and version of Python."""
    if isinstance(value, Enum):
        return shown(value.value)
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        return Shown(f"[{', '.join(map(shown, value))}]")
    if isinstance(value, str | int | float | None):
        return Shown(repr(value))
    return Shown(getattr(value, "__name__", f"{type(value).__name__}()" if is_ours(type(value)) else "..."))


def signature(function):
    parameters = [
        each.replace(
            annotation=each.empty, default=each.empty if each.default is each.empty else shown(each.default)
        )
        for each in inspect.signature(function).parameters.values()
        if each.name not in ("self", "cls") and not each.name.startswith("_")
    ]
    return str(inspect.Signature(parameters))


def is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.startswith("treemt.")


def members(cls):
    """Without those that it inherits from other libraries."""
    found = {}
    for base in filter(is_ours, reversed(cls.__mro__)):
        found |= dict.fromkeys(inspect.get_annotations(base)) | vars(base)
        if inspect.isfunction(start := vars(base).get("__init__")) and not dataclasses.is_dataclass(base):
            found = dict.fromkeys(assigned(start)) | found
    names = {name for name in found if name[0] != "_" or name in PROTOCOLS}
    names -= set(INTERNAL.get(cls.__name__, "").split())
    return {name: getattr(found[name], "__func__", found[name]) for name in names}


def assigned(function):
    for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(function)))):
        match node:
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                yield name


def class_lines(name, cls):
    for member, value in members(cls).items():
        yield f"{name}.{member}{signature(value) if inspect.isfunction(value) else ''}"


def classes_in(annotation):
    if is_ours(annotation):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from classes_in(argument)


def exported():
    packages = [f"treemt.{each.name}" for each in pkgutil.iter_modules(treemt.__path__) if each.ispkg]
    for package in map(import_module, ["treemt", *packages]):
        for name in getattr(package, "__all__", ()):
            yield f"{package.__name__}.{name}", getattr(package, name)


def is_made_by_users(cls):
    is_plain = all(is_ours(base) or base in (object, tuple, Exception) for base in cls.__mro__[:2])
    return is_plain and cls.__name__ not in RESULTS


def api_lines():
    """A class that a public function returns is public too, though its module is not."""
    things, functions = dict(exported()), []
    for name, thing in things.items():
        if inspect.isclass(thing):
            yield name + (signature(thing) if is_made_by_users(thing) else "")
            bases = [base for base in thing.__bases__ if base in things.values() or not is_ours(base)]
            yield from (
                f"{name} is a {base.__name__}" for base in bases if base not in (object, typing.Generic)
            )
            yield from class_lines(name, thing)
            functions += filter(inspect.isfunction, members(thing).values())
        else:
            yield name + signature(thing)
            functions.append(thing)
    returned = {cls for each in functions for cls in classes_in(inspect.signature(each).return_annotation)}
    for cls in returned - set(things.values()):
        yield from class_lines(f"{'.'.join(cls.__module__.split('.')[:2])} returns {cls.__name__}", cls)


def choices(parameter):
    if hasattr(parameter, "type"):  # Older releases of typer leave types to click.
        return "|".join(map(str, getattr(parameter.type, "choices", ())))
    annotation = parameter.type_descriptor.annotation
    kinds = [kind for kind in (annotation, *typing.get_args(annotation)) if isinstance(kind, EnumType)]
    return "|".join(member.value for kind in kinds for member in kind)


def command_lines(command, path):
    yield path
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        names = "/".join([*each.opts, *each.secondary_opts])
        facts = [f"argument {arguments.index(each) + 1}" if each in arguments else names]
        facts += ["flag"] if getattr(each, "is_flag", False) else []
        facts += filter(None, [choices(each)])
        facts += ["repeated"] if each.multiple or each.nargs == -1 else []
        facts += ["required"] if each.required else [f"default {shown(each.default)}"] * bool(each.default)
        yield f"{path} {', '.join(facts)}"
    for name, below in getattr(command, "commands", {}).items():
        yield from command_lines(below, f"{path} {name}")


def route_lines():
    for name, fields in REQUESTS.items():
        typed = ", ".join(f"{field}: {fields[field].__name__}" for field in sorted(fields))
        yield f"POST /api/{name} {{{typed}}}"


def interface():
    return {*api_lines(), *command_lines(get_command(app), "$ treemt"), *route_lines()}


def test_the_interface_is_as_promised():
    promised, found = set(PIN.read_text(encoding="utf-8").splitlines()), interface()
    assert not promised - found, "gone or changed:\n" + "\n".join(sorted(promised - found))
    assert not found - promised, f"new, so add it to {PIN.name}:\n" + "\n".join(sorted(found - promised))


if __name__ == "__main__":
    PIN.write_text("".join(f"{line}\n" for line in sorted(interface())), encoding="utf-8", newline="\n")
