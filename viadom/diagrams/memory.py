"""How large a diagram may grow."""

#: The most bytes for one diagram with its cache of components, and for all the finished diagrams of one network.
MOST_BYTES = 512 << 20


class TooWide(Exception):
    """The work would outgrow its memory."""


def require_room(size: int) -> None:
    """Call it before taking so many bytes."""
    if size > MOST_BYTES:
        raise TooWide


def room_for(size: int) -> int:
    """How many things of this size fit."""
    return MOST_BYTES // size
