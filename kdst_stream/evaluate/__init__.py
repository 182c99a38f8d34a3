"""What some links give the terminals: paths, what failures take of them, delays and conflicts.

Nothing here chooses what to buy. A design is looked at in one of two ways:

- `LaidDesign` lays it on the whole network, in the solver's own numbering. That is for judging it,
  since a promise is broken only where the network could have done better.
- `FlowGraph` holds just the links that it is given, each under its position. That is for the
  questions, which name those links in their answers and should not pay for the others.

Both take their vertices, gates and copies from one `Layout`.
"""
