"""`viadom price`."""


def price() -> None:
    """Not built yet."""
    raise NotImplementedError
