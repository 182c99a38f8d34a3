"""The errors that kdst-stream raises on purpose."""

_LONGEST_LINE = 1000


class KdstError(Exception):
    """A failure at run time. The command exits with 1."""


class InputError(KdstError, ValueError):
    """Bad input; the message names the place and the cause. The command exits with 2."""

    def __str__(self) -> str:
        """A message may quote the user's text, which may be of any length."""
        return "\n".join(map(_cut_short, super().__str__().split("\n")))


class EditError(InputError):
    """A batch of edits was refused whole, and nothing changed."""


def _cut_short(line: str) -> str:
    if len(line) <= _LONGEST_LINE:
        return line
    return f"{line[:300]}[... {len(line) - 600:,} characters ...]{line[-300:]}"
