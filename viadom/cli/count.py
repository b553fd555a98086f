"""`viadom count`."""


def count() -> None:
    """Not built yet."""
    raise NotImplementedError
