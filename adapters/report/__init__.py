"""A design drawn as one HTML file that works offline."""
