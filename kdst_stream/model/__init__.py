"""The values that every layer shares. Nothing here does I/O or searches, and none names a flag.

A `Network` and its `Terms` make a `Problem`, and a `Design` answers that. Edits change the network,
and an `Update` tells how the design followed.
"""
