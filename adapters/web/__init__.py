"""All that is read in a browser or over HTTP.

A design is shown as one page, whose own files are in `static/`: as an HTML file that works offline,
or as a live map that a watcher serves. `data` gathers what the page draws, `base_map/` what lies
under that, and `answers` what a click shows; `page` puts it together.

A watcher has two audiences here, `live/` for people and `metrics` for monitors. One `server` speaks
for both.
"""

from kdst_stream.adapters.web.base_map.tiles import Tiles
from kdst_stream.adapters.web.page import write_report

__all__ = ["Tiles", "write_report"]
