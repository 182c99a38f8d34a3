"""From a map's bytes to its features. `recognise` knows which reader a file needs."""
