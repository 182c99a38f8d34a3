"""Questions about a design, each a module or a package. None of them changes anything.

`evaluate` works out the paths, failures, delays and conflicts; a question chooses what to ask it,
and puts the answer in the user's names. Importing any module but those of the answers and the
figures loads the kernels.
"""
