"""The names that the installed version offers, found in one way for a recording and for a test."""

import dataclasses
import inspect
import sys
from operator import attrgetter

import kdst_stream
from tests.release.client import SCRIPT, answer

_MADE_BY_USERS = "Engine", "StoredDesign", "Windows"


def commands(command=None, words=("kdst-stream",)):
    """Each command's flags, with `=` after one that takes a value, and its variables."""
    command = command or sys.modules[SCRIPT.load().__module__].program()
    options = [p for p in command.params if p.param_type_name == "option" and not p.hidden]
    flags = [
        flag if option.is_flag else f"{flag}="
        for option in options
        for flag in (*option.opts, *option.secondary_opts)
    ]
    found = {" ".join(words): flags + [option.envvar for option in options if option.envvar]}
    for name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, (*words, name))
    return found


def json_keys(line):
    """Every key that a command line prints with --json, as `links.id`."""

    def paths(value, above):
        if isinstance(value, list):
            for entry in value:
                yield from paths(entry, above)
        elif isinstance(value, dict):
            for key, entry in value.items():
                yield above + key
                yield from paths(entry, f"{above}{key}.")

    answered = answer(f"{line} --json")
    assert answered["exit"] == 0, line
    return set(paths(answered["stdout"], ""))


def members(name):
    """Of a public class, less those that every tuple or exception has."""
    it = getattr(kdst_stream, name)
    if not inspect.isclass(it):
        return set()
    fields = (
        [field.name for field in dataclasses.fields(it)] if dataclasses.is_dataclass(it) else []
    )
    return {*dir(it), *fields} - {*dir(tuple), *dir(Exception)}


def callables(members_by_name):
    for name, its_members in members_by_name.items():
        it = getattr(kdst_stream, name)
        if inspect.isfunction(it) or name in _MADE_BY_USERS:
            yield name
        for member in its_members:
            if inspect.isroutine(getattr(it, member, None)):
                yield f"{name}.{member}"


def signature(name):
    """The parameters' names, with `*` after those that can be given by position."""
    parameters = inspect.signature(attrgetter(name)(kdst_stream)).parameters.values()
    by_position = [p.name for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD]
    by_keyword = [p.name for p in parameters if p.kind == p.KEYWORD_ONLY]
    any_other = ["**" for p in parameters if p.kind == p.VAR_KEYWORD]
    return [*(name for name in by_position if name != "self"), "*", *by_keyword, *any_other]
