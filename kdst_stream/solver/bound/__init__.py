"""Lower bounds: dual ascent, and the cut LP with its oracle."""
