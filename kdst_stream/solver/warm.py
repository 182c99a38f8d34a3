from kdst_stream.model.budget import Progress


def warm_up(progress: Progress, searching: bool) -> None:
    """Compile."""
