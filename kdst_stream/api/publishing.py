"""Where a command or a call writes its file.

The output is opened, and every argument checked, before the design is asked for. So no solve is
lost to a folder that cannot be written, or to a misspelt column.
"""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TextIO, TypeAlias, get_args

from kdst_stream.adapters.export.atomic import replacing, spare_inputs
from kdst_stream.adapters.export.designs import ExportFormat as ExportFormat
from kdst_stream.adapters.export.designs import write_json as write_json
from kdst_stream.adapters.export.packages import Product, is_database, updating
from kdst_stream.adapters.tables.text.escapes import guard_formula as guard_formula
from kdst_stream.api.voice import Voice
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

STDOUT = Path("-")


class Destination(NamedTuple):
    path: Path
    inputs: Iterable[Path] = ()  # of the same run, none of which it may replace

    @staticmethod
    def of(output: "Output") -> "Destination":
        return output if isinstance(output, Destination) else Destination(Path(output))

    def format(self, kinds: Sequence[ExportFormat] = get_args(ExportFormat)) -> ExportFormat:
        """By its suffix. Standard output takes the first."""
        for kind in kinds:
            if self.path == STDOUT or self.path.suffix.lower() == f".{kind}":
                return kind
        suffixes = ", ".join(f".{kind}" for kind in kinds)
        advice = f"; choose a format with {option('to')}" * (kinds == get_args(ExportFormat))
        raise InputError(f"{self.path} ends in none of {suffixes}{advice}")

    @contextmanager
    def open(self, voice: Voice, package: Product | None = None) -> Iterator[TextIO]:
        """A file is replaced whole, or not at all. A GeoPackage keeps its other layers."""
        if self.path == STDOUT:
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8")
            yield sys.stdout
            sys.stdout.flush()
            return
        spare_inputs(self.path, self.inputs)
        if is_database(self.path) and not package:
            advice = f"choose another {option('output')}"
            raise InputError(f"{self.path} is a database, and would be lost; {advice}")
        with updating(self.path, package) if package else replacing(self.path) as file:
            yield file
        voice.tell(f"wrote {self.path}")


Output: TypeAlias = str | os.PathLike[str] | Destination
