"""The search for a red and a blue tree, whose union is the design."""
