"""Smaller instances with the same optimum."""
