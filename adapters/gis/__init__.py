"""Networks that are drawn: lines, points, and where they join."""
