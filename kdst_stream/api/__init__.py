"""The Python API. Its names are imported from `kdst_stream` itself."""
