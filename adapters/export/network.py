"""The file that `make-network` writes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from kdst_stream.adapters.export.atomic import replacing, spare_inputs
from kdst_stream.adapters.export.layers import (
    Layer,
    geopackage_writer,
    write_geojson,
    write_geopackage,
)
from kdst_stream.adapters.export.packages import NETWORK, updating
from kdst_stream.model.errors import InputError


def doubts_path(output: Path) -> Path:
    """GeoJSON has no layers, so there the doubtful places get a file of their own."""
    is_package = output.suffix.lower() == ".gpkg"
    return output if is_package else output.with_name(f"{output.stem}-doubts.geojson")


@contextmanager
def network_file(
    output: Path, inputs: Sequence[Path]
) -> Iterator[Callable[[Layer, Layer, Layer], None]]:
    """Gives a writer of links, sites and doubts. What cannot be written is refused on entry."""
    if output.suffix.lower() not in (".gpkg", ".geojson", ".json"):
        raise InputError(f"{output} must end in .gpkg or .geojson")
    for path in output, doubts_path(output):
        spare_inputs(path, inputs)
    if doubts_path(output) == output:
        geopackage_writer()
        with updating(output, NETWORK) as file:
            yield lambda *layers: write_geopackage(layers, file)
        return
    with replacing(output) as file, replacing(doubts_path(output)) as beside:

        def write(links: Layer, sites: Layer, doubts: Layer) -> None:
            write_geojson([links, sites], file)
            write_geojson([doubts], beside)

        yield write
