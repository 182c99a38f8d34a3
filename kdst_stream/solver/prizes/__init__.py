"""The most paths that some money buys: a prize-collecting problem, with the funds as a limit.

    problem    what a design is worth, and the best that is known of design and bound
    pricing    an LP in which a missing path has a price. It proves a bound, and says whom to serve
    haggling   annealing, with moves that also change how many paths a terminal gets
    branching  the exact method, for small networks
    search     how two threads share those

Here the money is `funds`, since a `Budget` is time.
"""
