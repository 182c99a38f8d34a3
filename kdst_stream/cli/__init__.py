"""The `kdst-stream` command."""
