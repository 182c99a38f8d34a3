"""The only way in. The command line calls what a Python program does, or a module beside it.

So a file, a saved design and a stored design are each opened, judged and asked about by one piece
of code. The fronts differ in three things, which they pass in: the keywords that were given, the
`Voice` that tells the user what happens, and how an option is spelt in a message.

    public                the names that `kdst_stream` offers
    keywords, voice       what comes from the user, and what goes back
    reading, joining      a network
    subjects              the design that is meant: to be solved, saved, or stored
    solving, asking       `solve`, `Engine`, `ask` and `Questions`
    checking, planning    `check`; `audit` and `compare`
    publishing            a file to write
    database              a way to Neo4j, for stored and changing; neo4j is its public face
    watching, demo        the commands that go on running

The solver and the Neo4j driver are slow to load, so a function that needs one imports it itself.
"""
