"""How large an input may be. A few bytes of a file can ask for terabytes of memory."""

from dataclasses import dataclass, fields

from viadom.errors import InputError, LimitError

_COUNTED = {
    "bytes": "bytes of text",
    "variables": "variables",
    "values": "values in all domains together",
    "constraints": "constraints",
    "terms": "terms in all constraints together",
    "nesting": "levels of nesting",
    "chain": "parentheses open at once",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on what a reader accepts. Past one, it raises `LimitError` before it allocates."""

    #: The size of the input once decompressed. The files of a folder count together.
    bytes: int = 256 * 2**20
    variables: int = 1_000_000
    #: The sum of the sizes of the domains.
    values: int = 20_000_000
    constraints: int = 5_000_000
    #: What the constraints expand to: operands, literals, and the cells that a shorthand stands for.
    terms: int = 20_000_000
    #: The depth of expressions, XML elements and feature trees.
    nesting: int = 100
    #: Parentheses open at once. A chain such as `add(a,add(b,...))` is read flat: it is one level of nesting.
    chain: int = 10_000

    def __post_init__(self) -> None:
        for field in fields(self):
            bound = getattr(self, field.name)
            if not isinstance(bound, int) or bound < 1:
                raise InputError(f"The limit {field.name!r} must be a positive integer, not {bound!r}.")


DEFAULT_LIMITS = Limits()


def require_within(limits: Limits, limit: str, amount: int) -> None:
    if amount > (bound := getattr(limits, limit)):
        raise LimitError(
            f"more than {bound:,} {_COUNTED[limit]}. If the model is that large, raise the limit {limit!r}."
        )
