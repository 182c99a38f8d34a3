"""Read back a design that `export` or `solve --json` wrote."""

from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from kdst_stream.adapters.files.encoding import as_utf8
from kdst_stream.adapters.files.export import FORMAT
from kdst_stream.adapters.files.source import load
from kdst_stream.model.budget import silent
from kdst_stream.model.design import Link
from kdst_stream.model.errors import InputError
from kdst_stream.model.types import MAX_K, Disjoint


class SavedDesign(BaseModel):
    format: Annotated[int, Field(le=FORMAT)] = FORMAT
    root: str
    k: Annotated[int, Field(ge=1, le=MAX_K)]
    disjoint: Disjoint = "link"
    terminals: dict[str, int | None] | None = None  # `solve --json` leaves them out
    links: list[Link]


def read_saved(path: Path) -> SavedDesign:
    try:
        saved = SavedDesign.model_validate_json(as_utf8(load(path), None, silent).data)
    except ValidationError as error:
        first = error.errors()[0]
        if first["loc"] == ("format",):
            raise InputError(
                f"{path}: in a format newer than {FORMAT}; upgrade to read it"
            ) from None
        cause = ": ".join([*map(str, first["loc"]), first["msg"]])
        raise InputError(f"{path}: not a design in JSON: {cause}") from None
    for link in saved.links:
        if not 1 <= link.round <= MAX_K:
            raise InputError(f"{path}: link {link.id!r}: a round is from 1 to {MAX_K}")
    return saved
