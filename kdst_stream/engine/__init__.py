"""A live design: edits in, changes out. It does no I/O and has no clock of its own."""
