"""One reader for each format. It makes tables, and leaves their meaning to `tables`."""
