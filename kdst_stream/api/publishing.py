"""A design as a file: for programs by `export`, and for people by `report`.

The output is opened, and every argument checked, before the design is asked for. So no solve is
lost to a folder that cannot be written, or to a misspelt column.
"""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TextIO, get_args

from kdst_stream.adapters.export.atomic import replacing, spare_inputs
from kdst_stream.adapters.export.designs import ExportFormat as ExportFormat
from kdst_stream.adapters.export.designs import check_exportable, write_design
from kdst_stream.adapters.export.packages import DESIGN, is_database, updating
from kdst_stream.adapters.export.saved import write_json as write_json
from kdst_stream.adapters.tables.text.escapes import guard_formula as guard_formula
from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.analysis.availability.figures import Figures
from kdst_stream.api.asking import Questions
from kdst_stream.api.keywords import Keywords
from kdst_stream.api.subjects import Subject
from kdst_stream.api.voice import Voice
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

STDOUT = Path("-")


class Destination(NamedTuple):
    path: Path
    inputs: Iterable[Path] = ()  # of the same run, none of which it may replace

    def format(self) -> ExportFormat:
        """By its suffix. Standard output takes the first."""
        kinds: tuple[ExportFormat, ...] = get_args(ExportFormat)
        for kind in kinds:
            if self.path == STDOUT or self.path.suffix.lower() == f".{kind}":
                return kind
        suffixes = ", ".join(f".{kind}" for kind in kinds)
        raise InputError(
            f"{self.path} ends in none of {suffixes}; choose a format with {option('to')}"
        )

    @contextmanager
    def open(self, voice: Voice, as_package: bool = False) -> Iterator[TextIO]:
        """A file is replaced whole, or not at all. A GeoPackage keeps its other layers."""
        if self.path == STDOUT:
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8")
            yield sys.stdout
            sys.stdout.flush()
            return
        spare_inputs(self.path, self.inputs)
        if is_database(self.path) and not as_package:
            advice = f"choose another {option('output')}"
            raise InputError(f"{self.path} is a database, and would be lost; {advice}")
        with updating(self.path, DESIGN) if as_package else replacing(self.path) as file:
            yield file
        voice.tell(f"wrote {self.path}")


def export(
    subject: Subject, output: Destination, to: ExportFormat | None, phases: Keywords | None
) -> None:
    """With the keywords of `Questions.phases`, each new link is given its step."""
    kind = to or output.format()
    with output.open(subject.voice, as_package=kind == "gpkg") as file:
        check_exportable(subject.judged.network, kind)
        steps = None if phases is None else Questions(subject).phases(**phases).by_link()
        write_design(subject.judged, subject.design, file, kind, steps)


def report(
    subject: Subject,
    output: Destination,
    title: str,
    *,
    tiles: str | None = None,
    tiles_credit: str | None = None,
    phases: Keywords | None = None,
    availability: Keywords | None = None,
) -> Availability | None:
    """The page also answers each question whose keywords are given. Returns the downtime."""
    from kdst_stream.adapters.web import Tiles, write_report

    server, questions = Tiles.of(tiles, tiles_credit), Questions(subject)
    answers: dict[str, Any] = {}
    with output.open(subject.voice) as file:
        problem = subject.judged
        if availability is not None:  # checked now, since `phases` would solve first
            Figures(**availability).rates(problem)
        if phases is not None:
            answers["phases"] = questions.phases(**phases)
        if availability is not None:
            answers["availability"] = questions.availability(**availability)
        write_report(problem, subject.design, title, file, tiles=server, **answers)
    return answers.get("availability")
