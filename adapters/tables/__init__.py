"""Files as tables: named columns, each row with its place in the file. The lowest of the readers.

`text` turns bytes into text, and `formats` text into a `Table` of links and one of nodes. `columns`
knows which names play which role, `values` reads numbers as people write them, `pages` notices a
part of a paged answer, and `settings` holds what the user says about a file.

Nothing here knows of maps, which are in `gis`, or builds a network, which `assembly` does.
"""
