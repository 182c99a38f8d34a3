"""A design as a page: one HTML file that works offline, or a live map that a watcher serves.

Both are the same page. `data` gathers what it draws and `answers` what a click shows, so the page
computes nothing; `page` puts it together. For the live map, `live` takes the watcher's updates,
`scene` folds them into a network and a design, and `server` answers browsers.

| Script | Its job |
| --- | --- |
| `model.js` | Looks things up in one revision's data |
| `layout.js`, `labels.js`, `styles.js` | Where nodes and their names go, and how things look |
| `picture.js`, `map.js` | What the drawing should hold, and bringing it there |
| `text.js`, `details.js`, `panel.js` | The text beside the map |
| `report.js`, `live.js` | Get the data: from the file itself, or from the watcher |
"""

from kdst_stream.adapters.report.page import write_report

__all__ = ["write_report"]
