"""The flags for a design's terms. A new term is one more field of `TermsOptions`."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from kdst_stream.adapters.tables.text.encoding import as_utf8
from kdst_stream.adapters.tables.text.unpacking import load
from kdst_stream.cli.printing.console import note, warn
from kdst_stream.ingest import summary
from kdst_stream.ingest.ambiguities import ambiguities_of_names
from kdst_stream.ingest.posing import for_method, pose
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.model.types import MAX_K, Disjoint, Method, Pay


def _term(*names: str, help: str, metavar: str | None = None, **limits: Any) -> object:
    return Option(*names, help=help, metavar=metavar, rich_help_panel="Terms", **limits)


def _limit(text: object) -> float | str:
    """Empty text turns the limit off."""
    return "" if text == "" else float(str(text))


@dataclass(frozen=True)
class TermsOptions:
    """None is a flag that was not given, and is left to the data. Empty text turns a term off."""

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
        Disjoint | None,
        _term(help="What a terminal's paths may not share. By default link; with --trees, node."),
    ] = None
    pay: Annotated[
        Pay | None,
        _term(help="Whether an undirected link's cost buys both ways. By default once."),
    ] = None
    site_cost: Annotated[
        str | None,
        _term(metavar="NAME", help="The column with what a node costs if a bought link leaves it."),
    ] = None
    risk_groups: Annotated[
        str | None,
        _term(
            metavar="NAMES",
            help="The columns with the groups in which links and nodes fail. By default all like "
            "srlg or ducts, and a map's trenches. --risk-groups= takes none.",
        ),
    ] = None
    delay: Annotated[
        str | None,
        _term(
            metavar="NAME",
            help="Each link's delay. By default a column like delay; --delay= counts hops.",
        ),
    ] = None
    max_delay: Annotated[
        float | None,
        _term(
            metavar="D",
            parser=_limit,
            help="The longest delay from a root, even after one failure.",
        ),
    ] = None
    existing: Annotated[
        str | None,
        _term(
            metavar="NAME",
            help="Yes for built links, which are free. By default a column like existing.",
        ),
    ] = None
    protected: Annotated[
        str | None,
        _term(
            metavar="NAME",
            help="Yes for links that never fail. By default a column like protected.",
        ),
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
        _term(
            "--trees/--no-trees",
            help="Buy for a fixed red and blue tree, and list them. Needs k = 2.",
        ),
    ] = None

    @property
    def given(self) -> dict[str, Any]:
        """The flags that were given, as they were typed."""
        return {f.name: v for f in fields(self) if (v := getattr(self, f.name)) is not None}

    def asked(self, network: Network) -> Asked:
        """These flags as keywords of `Terms.of`. The network tells where names end."""
        given = self.given
        if "root" in given:
            if not (roots := names_in(given.pop("root"), network)):
                raise InputError("--root names no node")
            given["roots"] = roots
        if given.get("terminals"):
            given["terminals"] = names_in(given["terminals"], network)
        if "avoid" in given:
            given["avoid"] = list(filter(None, given["avoid"]))
        return given

    def terms(self, network: Network) -> Terms:
        """These flags alone, with all other terms off."""
        return Terms.of(**self.asked(network))

    def problem(
        self,
        network: Network,
        method: Method = "auto",
        note: Progress = note,
        warn: Progress = warn,
        used: Sequence[str] = (),
    ) -> Problem:
        """The problem that these flags and the data pose, announced."""
        problem = pose(network, for_method(self.asked(network), method))
        summary.announce(
            problem, note, warn, used, ambiguities_of_names(network, self.terms(network))
        )
        return problem


def announce(problem: Problem, used: Sequence[str] = ()) -> None:
    summary.announce(problem, note, warn, used)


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
