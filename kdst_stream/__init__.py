"""The cheapest links that give every terminal k disjoint paths from a root."""
