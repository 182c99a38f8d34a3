"""What lies under the network: its `frame` on the Earth, the `atlas`, and a user's `tiles`."""

from typing import Any

from kdst_stream.adapters.web.ground.frame import frame_of
from kdst_stream.adapters.web.ground.tiles import Tiles
from kdst_stream.model.network import Network


def page_ground(network: Network, tiles: Tiles | None) -> dict[str, Any]:
    """Without a `seam`, the network is not on the Earth, and nothing is drawn under it."""
    ground = {"seam": None, "atlas": None, "tiles": tiles and tiles._asdict()}
    if frame := frame_of(network, surely_degrees=tiles is not None):
        from kdst_stream.adapters.web.ground.atlas import atlas_of  # loads Shapely

        return ground | {"seam": frame.seam, "atlas": atlas_of(frame)}
    return ground
