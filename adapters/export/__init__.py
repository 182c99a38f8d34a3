"""Designs and joined networks as files, and a saved design read back.

`designs` writes what `facts` says of a design, as a table or, through `drawn` and `layers`, as a
map. `network` writes what `make-network` joined. `saved` is the one format that is also read.
No file is ever left half written, nor an input overwritten: see `atomic` and `packages`.
"""
