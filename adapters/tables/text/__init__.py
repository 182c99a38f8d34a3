"""From a file's bytes to text: unpacking, encodings, escapes and JSON."""
