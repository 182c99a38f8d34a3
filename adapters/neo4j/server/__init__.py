"""The local server of `kdst-stream db`."""
