"""Branch and bound: in OR-Tools, and under a delay limit on our own LP."""
