"""Branch and bound in OR-Tools."""
