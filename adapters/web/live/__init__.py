"""The live map: the report's page, kept in step with a watcher.

`routes` takes the watcher's updates and answers browsers, through `server`. Each design has a
`history`, which folds the updates into a `scene`, whose network takes the edits as a `draft`.
"""

from kdst_stream.adapters.web.live.routes import LiveMap

__all__ = ["LiveMap"]
