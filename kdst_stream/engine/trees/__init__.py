"""The red and the blue tree of a live design: kept through edits, changed in steps, and judged."""
