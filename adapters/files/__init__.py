"""Network files in and design files out.

Each format's reader does no more than turn its file into a `Table` of links and one of nodes.
One place, `assemble`, then decides what the columns mean, so every format knows the same column
names, makes the same checks and gives the same messages.
"""

from kdst_stream.adapters.files.reading import read_network
from kdst_stream.adapters.files.settings import FileSettings

__all__ = ["FileSettings", "read_network"]
