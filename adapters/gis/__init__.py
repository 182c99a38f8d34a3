"""Maps as they are drawn: lines and points on the Earth, made into the tables of `tables`.

`formats` reads a file into `features`. Of those, `points` become nodes, `naming` finds the ends
that lines name, and `joints` joins the rest by their coordinates; `gaps` tells where that is not
enough. Nothing here moves a line: that is `adapters.joining`.

`geometry`, `nearby`, `alike` and `trenches` measure, and know nothing of files or tables.
"""
