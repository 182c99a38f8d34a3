"""What some links give the terminals: paths, what failures take of them, delays and conflicts."""
