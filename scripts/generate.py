"""Write the two files that follow from the options: `python scripts/generate.py`.

docs/reference.md is what `--help` says of every command, with each shared group of flags given
once. kdst_stream/api/typed.py has the Python keywords, for type checkers. A test fails while
either is out of date.
"""

import inspect
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from kdst_stream.api.keywords import FIGURES, KEEPING, READING, SEARCH, TERMS
from kdst_stream.cli.app import program

TOP = Path(__file__).parents[1]

_REFERENCE = """\
# Reference

Every command, argument and flag, as `--help` has them. `scripts/generate.py` writes this page.

`kdst-stream --version` shows the version. An option that takes text is given empty text as in
`--existing=`."""

_TYPED = '''\
"""The keywords of `keywords.py`, written out for type checkers by scripts/generate.py."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

from kdst_stream.api.keywords import Frame
from kdst_stream.model.design import Design


class _Terms(TypedDict, total=False):
{}


class _Search(TypedDict, total=False):
{}


class _Keeping(TypedDict, total=False):
{}


class FigureKeywords(TypedDict, total=False):
{}


class ReadingKeywords(TypedDict, total=False):
{}


class StoredKeywords(_Terms, _Search, _Keeping, total=False):
    pass


class EngineKeywords(_Terms, _Search, ReadingKeywords, total=False):
    pass


class FeedsKeywords(ReadingKeywords, total=False):
    time_limit: float
    seed: int


class CompareKeywords(ReadingKeywords, FigureKeywords, total=False):
    pass


class AuditKeywords(_Terms, CompareKeywords, total=False):
    pass


class SolveKeywords(StoredKeywords, ReadingKeywords, total=False):
    pass
'''


def typed() -> str:
    def fields(group: Any) -> str:
        lines = (f"    {x.name}: {_as_code(x.accepts)}" for x in group if x.name != "k")
        return "\n".join(map(_fitted, lines))  # k may be given by position, so it is a parameter

    return _TYPED.format(*map(fields, (TERMS, SEARCH, KEEPING, FIGURES, READING)))


def _as_code(kind: Any) -> str:
    text = re.sub(r"\b\w+\.", "", inspect.formatannotation(kind)).replace("'", '"')
    return re.sub(r"^Optional\[(.*)\]$", r"\1 | None", text)


def _fitted(line: str) -> str:
    return line if len(line) <= 100 else f"{line}  # fmt: skip  # noqa: E501"


class _Group(NamedTuple):
    """The flags that `--help` puts under one heading, as the rows of a table."""

    heading: str
    rows: tuple[str, ...]


def reference() -> str:
    commands = dict(_commands(program()))
    groups = {name: _groups(command) for name, command in commands.items()}
    uses = Counter(group for its_groups in groups.values() for group in its_groups)
    usual = {group.heading: group for group, _ in reversed(uses.most_common())}
    shared = [x for x, count in uses.items() if x.heading and count > 1 and x == usual[x.heading]]
    index = (
        f"| {_link(f'`{name}`')} | {_paragraphs(command)[0]} |"
        for name, command in commands.items()
    )
    parts = [_REFERENCE, "\n".join(["| Command | What it does |", "| --- | --- |", *index])]
    parts.append("## Commands")
    for name, command in commands.items():
        arguments = (_in_usage(p) for p in command.params if p.param_type_name == "argument")
        parts += [f"### `{name}`", f"`{' '.join(['kdst-stream', name, *arguments])}`"]
        parts += _paragraphs(command)
        if own := [row for x in groups[name] if x not in shared for row in x.rows]:
            parts.append(_table(own))
        if links := [_link(group.heading) for group in groups[name] if group in shared]:
            parts.append(f"It also takes the flags under {', '.join(links)}.")
    parts.append("## Shared flags")
    for group in shared:
        parts += [f"### {group.heading}", _table(group.rows)]
    return "\n\n".join(parts) + "\n"


def _in_usage(argument: Any) -> str:
    name = argument.metavar if argument.required else f"[{argument.metavar}]"
    return name + "..." * (argument.nargs != 1)


def _commands(group: Any, above: str = "") -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{above}{name} ")
        else:
            yield above + name, command


def _paragraphs(command: Any) -> list[str]:
    return [" ".join(text.split()) for text in command.help.split("\n\n")]


def _groups(command: Any) -> list[_Group]:
    rows = defaultdict(list)
    for parameter in sorted(command.params, key=lambda p: p.param_type_name):
        rows[parameter.rich_help_panel or ""].append(_row(parameter))
    return [_Group(heading, tuple(rows[heading])) for heading in rows]


def _row(parameter: Any) -> str:
    help, is_flag = parameter.help, getattr(parameter, "is_flag", False)
    if parameter.param_type_name == "argument":
        name = parameter.metavar
    else:
        name = ", ".join([*parameter.opts, *parameter.secondary_opts])
        if not is_flag:
            name += f" {parameter.metavar}"
        if parameter.required:
            help += " Required."
    if is_flag and parameter.default:
        help += " On by default."
    elif not is_flag and parameter.default is not None:
        help += f" By default `{str(parameter.default).removesuffix('.0')}`."
    if parameter.envvar:
        help += f" Also `{parameter.envvar}`."
    return "| {} | {} |".format(*(cell.replace("|", r"\|") for cell in (f"`{name}`", help)))


def _table(rows: Any) -> str:
    return "\n".join(["| | What it is |", "| --- | --- |", *rows])


def _link(heading: str) -> str:
    anchor = heading.strip("`").lower().replace(" ", "-")
    return f"[{heading}](#{anchor})"


FILES = {TOP / "docs" / "reference.md": reference, TOP / "kdst_stream" / "api" / "typed.py": typed}

if __name__ == "__main__":
    for path, text in FILES.items():
        path.write_text(text(), "utf-8")
