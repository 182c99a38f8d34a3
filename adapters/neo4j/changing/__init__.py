"""The only modules that change the user's graph."""
