"""`viadom init`."""


def init() -> None:
    """Not built yet."""
    raise NotImplementedError
