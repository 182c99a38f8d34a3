"""The live map: the report's page, kept in step with a watcher.

`routes` takes the watcher's updates and answers browsers. Each design has a `timeline`, which notes
its last updates and its `outages`, and takes a snapshot of its engine when a browser asks. That is
drawn up as a `picture`.
"""

from kdst_stream.adapters.web.live.routes import LiveMap

__all__ = ["LiveMap"]
