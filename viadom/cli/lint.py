"""`viadom lint`."""


def lint() -> None:
    """Not built yet."""
    raise NotImplementedError
