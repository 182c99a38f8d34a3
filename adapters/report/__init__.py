"""A design as one HTML file that works offline.

`data` gathers what the page shows, paths included, so the page only draws. `page` puts that into
one file with the scripts: `model.js` looks things up, `layout.js` and `labels.js` place nodes and
names, `map.js` draws them with Cytoscape.js, and `panel.js` is the text beside the map.
"""

from kdst_stream.adapters.report.page import write_report

__all__ = ["write_report"]
