"""Local search over two trees: what a move changes, how it is chosen, and how long to go on."""
