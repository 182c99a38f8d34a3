"""The flags that say which design is meant: solved from a file, saved earlier, or stored."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from kdst_stream.api.keywords import Names, policy_of
from kdst_stream.api.publishing import Destination
from kdst_stream.api.subjects import JUDGING, PHASING, Saved, Stored, Subject, Unsolved
from kdst_stream.cli.options.neo4j import DatabaseFlags
from kdst_stream.cli.options.shared import NetworkFile, ReadingFlags, SearchFlags, TermFlags
from kdst_stream.cli.printing.console import CONSOLE
from kdst_stream.model.errors import InputError

SavedFile = Annotated[
    Path | None,
    Option(
        "--from-design",
        metavar="JSON",
        help="Use this design of FILE, from `export` or `solve --json`, instead of solving.",
    ),
]


@dataclass(frozen=True, kw_only=True)
class SubjectFlags:
    file: NetworkFile = None
    terms: TermFlags
    saved: SavedFile = None
    search: SearchFlags
    reading: ReadingFlags
    neo4j: DatabaseFlags

    def subject(self, *columns: str | None, judging: Collection[str] = JUDGING) -> Subject:
        """`columns` are those that the question reads, beside the terms' own."""
        common: dict[str, Any] = {
            "asked": self.terms.asked,
            "judging": judging,
            "columns": list(filter(None, columns)),
            "policy": policy_of(self.search),
            "voice": CONSOLE,
        }
        if self.file is None:
            if self.saved is not None:
                raise InputError("--from-design needs the FILE of its network")
            return Stored(database=self.neo4j.database(), **common)
        common |= {"source": self.file, "reading": self.reading.keywords}
        return Unsolved(**common) if self.saved is None else Saved(given=self.saved, **common)

    @property
    def phasing(self) -> dict[str, Any]:
        """The budget and the weight, if given. They only cut and order a design that exists."""
        return {name: self.terms[name] for name in PHASING if self.terms.get(name, "") != ""}

    def phased(self, *columns: str | None, judging: Collection[str] = JUDGING) -> Subject:
        return self.subject(self.phasing.get("weight"), *columns, judging=[*judging, *PHASING])

    def destination(self, output: Path) -> Destination:
        """It replaces no file that these flags name."""
        values = [self.file, self.saved, self.neo4j.config, *self.reading.keywords.values()]
        values += (value.file for value in self.terms.values() if isinstance(value, Names))
        return Destination(output, [value for value in values if isinstance(value, Path)])
