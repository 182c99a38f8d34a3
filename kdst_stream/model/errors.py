"""The errors that kdst-stream raises on purpose."""


class KdstError(Exception):
    """A failure at run time. The command exits with 1."""


class InputError(KdstError, ValueError):
    """Bad input; the message names the place and the cause. The command exits with 2."""


class EditError(InputError):
    """A batch of edits was refused whole, and nothing changed."""
