"""An option as it is typed in a shell, so that a message's advice can be run as it stands."""

import shlex
from collections.abc import Mapping
from typing import Any

_UNLIKE_THE_KEYWORD = {
    "k": "-k",
    "roots": "--root",
    "columns": "--column",
    "properties": "--property",
    "start": "--from",
    "end": "--until",
    "links": "--link",
    "groups": "--group",
}


def as_flag(name: str, value: Any) -> str:
    """A list repeats the flag, and a mapping does so with KEY=VALUE. Empty text turns a term off.

    >>> as_flag("risk_groups", ""), as_flag("columns", {"cost": "a fee"}), as_flag("trees", True)
    ('--risk-groups=', "--column 'cost=a fee'", '--trees')
    """
    flag = _UNLIKE_THE_KEYWORD.get(name, "--" + name.replace("_", "-"))
    if value is None or value is True:
        return flag
    if value is False:
        return "--directed" if name == "undirected" else flag.replace("--", "--no-")
    if isinstance(value, Mapping):
        value = [f"{key}={each}" for key, each in value.items()]
    if isinstance(value, list | tuple):
        return " ".join(as_flag(name, each) for each in value)
    return f"{flag}=" if value == "" else f"{flag} {shlex.quote(str(value))}"
