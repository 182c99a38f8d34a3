"""The one rule set for what data means, whether a file, a frame, a graph or Neo4j holds it.

A source gives columns as they are. This package decides which are costs, states and terms, which
rows are one link, and what is ambiguous. What the data says, the design heeds. Where it could mean
two things and the answer depends on which, a command refuses and names the flag that settles it.
"""
