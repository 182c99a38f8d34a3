"""The flags for a design's terms. A new term is one more field of `TermsOptions`."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from kdst_stream.adapters.files.text.encoding import as_utf8
from kdst_stream.adapters.files.text.unpacking import load
from kdst_stream.cli.printing.console import note, warn
from kdst_stream.ingest.briefing import assumptions, doubts, hints, summary
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import MAX_K, Disjoint, Pay


def _term(*names: str, help: str, metavar: str | None = None, **limits: Any) -> object:
    return Option(*names, help=help, metavar=metavar, rich_help_panel="Terms", **limits)


@dataclass(frozen=True)
class TermsOptions:
    """None is a flag that was not given, so a command can tell it from the default."""

    root: Annotated[
        str | None,
        _term(metavar="SPEC", help="Where paths start: one node, or several as for --terminals."),
    ] = None
    k: Annotated[
        int | None, _term("-k", min=1, max=MAX_K, help="Disjoint paths a terminal. By default 2.")
    ] = None
    terminals: Annotated[
        str | None,
        _term(
            metavar="SPEC",
            help="Ids or globs with commas between them, or @file with one a line. "
            "By default those that the data marks, else the nodes that forward nothing.",
        ),
    ] = None
    disjoint: Annotated[
        Disjoint | None, _term(help="What a terminal's paths may not share. By default link.")
    ] = None
    pay: Annotated[
        Pay | None,
        _term(help="Whether an undirected link's cost buys both ways. By default each-way."),
    ] = None
    site_cost: Annotated[
        str | None,
        _term(metavar="NAME", help="The column with what a node costs if a bought link leaves it."),
    ] = None
    risk_groups: Annotated[
        str | None,
        _term(metavar="NAME", help="The column with the groups in which links fail, as a;b."),
    ] = None
    delay: Annotated[
        str | None,
        _term(metavar="NAME", help="The column with each link's delay. By default each counts 1."),
    ] = None
    max_delay: Annotated[
        float | None,
        _term(metavar="D", help="The longest delay from a root, even after one failure."),
    ] = None
    existing: Annotated[
        str | None,
        _term(metavar="NAME", help="The column with yes for links that are built, and so free."),
    ] = None
    protected: Annotated[
        str | None,
        _term(metavar="NAME", help="The column with yes for links that never count as failing."),
    ] = None
    avoid: Annotated[
        list[str] | None,
        _term(
            metavar="KEY=VALUE",
            help="Use no link, and forward through no node, that matches. Also KEY!=VALUE. "
            "It may be repeated.",
        ),
    ] = None
    trees: Annotated[
        bool | None,
        _term("--trees", help="Buy for a fixed red and blue tree, and list them. Needs k = 2."),
    ] = None

    @property
    def given(self) -> dict[str, Any]:
        """The flags that were given, as they were typed."""
        return {f.name: v for f in fields(self) if (v := getattr(self, f.name)) is not None}

    def terms(self, network: Network, base: Terms | None = None) -> Terms:
        """These flags, over `base` or else the defaults. The network tells where names end."""
        given = self.given
        if "root" in given:
            if not (roots := names_in(given.pop("root"), network)):
                raise InputError("--root names no node")
            given["roots"] = roots
        if "terminals" in given:
            given["terminals"] = names_in(given["terminals"], network)
        return Terms.of(**(base or Terms()).to_dict() | given)

    def problem(
        self,
        network: Network,
        base: Terms | None = None,
        note: Progress = note,
        warn: Progress = warn,
        used: Sequence[str] = (),
    ) -> Problem:
        """The problem that these flags pose, announced."""
        terms = self.terms(network, base)
        announce(problem := Problem.of(network, terms), terms, note, warn, used)
        return problem


def announce(
    problem: Problem,
    asked: Terms | None = None,
    note: Progress = note,
    warn: Progress = warn,
    used: Sequence[str] = (),
) -> None:
    """Say what was read, and warn of what may change the answer but was not used.

    `used` are the columns that a question names.
    """
    note(summary(problem))
    for line in [*(hint.text for hint in hints(problem)), *assumptions(problem)]:
        note(line)
    for doubt in doubts(problem, asked, used):
        warn(doubt.text)
    if not problem.wants.any():
        warn("there are no terminals; name them with --terminals, or all nodes with '*'")


def names_in(spec: str, network: Network) -> list[str]:
    """The ids, labels and globs of a SPEC. A name that holds a comma is itself."""
    if spec in network.node_index or spec in (network.labels or ()):
        return [spec]
    if spec.startswith("@"):
        lines = as_utf8(load(Path(spec[1:])), None, note).data.decode().splitlines()
    else:
        lines = [spec]
    known = {*network.nodes, *(network.labels or ())}
    parts = (
        part for line in lines for part in ([line] if line.strip() in known else line.split(","))
    )
    return [name for part in parts if (name := part.strip())]
