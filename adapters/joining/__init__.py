"""From raw layers to a network: `make-network`.

All lines become one `Drawing` of points and straight segments, in which nothing depends on which
line came first, which way it ran or where it was cut. Each step gives a new drawing:

    sources     read the files
    layers      take their lines and the sites
    columns     apply their states, and choose what the links inherit
    meeting     say which joins may be guessed at all
    overlay     make what is drawn twice the same segments
    crossings   join lines that cross, if asked to
    snapping    join each end to the lines near it
    twins       of two ways between two junctions that never part, keep one
    drops       tie each site to the lines near it
    candidates  add straight links between sites, if asked to
    links       make a link of each chain of segments from one junction to the next

`steps` runs them, and `doubts` marks where a person should look.
"""
