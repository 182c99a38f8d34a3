"""A design as a page: one HTML file that works offline, or a live map that a watcher serves.

Both are the same page, whose own files are in `static/`. `data` gathers what it draws, `ground/` what
lies under that, and `answers` what a click shows; `page` puts it together. `live/` serves it.
"""

from kdst_stream.adapters.web.ground.tiles import Tiles
from kdst_stream.adapters.web.page import write_report

__all__ = ["Tiles", "write_report"]
