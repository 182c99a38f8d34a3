"""The one rule set for what data means, whether a file, a frame, a graph or Neo4j holds it.

A source gives columns as they are. This package decides which are costs, states and terms, which
rows are one link, and what is ambiguous. What the data says, the design heeds. Where it could mean
two things and the answer depends on which, a command refuses and names the option that settles it.

    meanings, costs, directions, states   what a column holds, by its name and its cells
    doubles, merging                      which rows are one link, and what that link then is
    posing                                the terms, from what was asked and what the columns imply
    ambiguities, unread, names            what could mean two things
    summary                               what a run says about its input
    edit_rules, dormant                   what an edit may do; the links that were down, as edits
"""
