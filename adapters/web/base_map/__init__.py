"""What lies under the network: its `frame` on the Earth, the `atlas`, and a user's `tiles`."""

from typing import Any

from kdst_stream.adapters.web.base_map.frame import frame_of
from kdst_stream.adapters.web.base_map.tiles import Tiles
from kdst_stream.model.network import Network


def page_base_map(network: Network, tiles: Tiles | None) -> dict[str, Any]:
    """Without a `seam`, the network is not on the Earth, and nothing is drawn under it."""
    base_map = {"seam": None, "atlas": None, "tiles": tiles and tiles._asdict()}
    if frame := frame_of(network, surely_degrees=tiles is not None):
        from kdst_stream.adapters.web.base_map.atlas import atlas_of  # loads Shapely

        return base_map | {"seam": frame.seam, "atlas": atlas_of(frame)}
    return base_map
