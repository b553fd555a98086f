"""Which networks an oracle is tried on, and how a failure is reported."""

from collections.abc import Callable, Iterator

from viadom.errors import InputError
from viadom.models.builders.basic import table
from viadom.models.constraints import ANY, Table
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.oracles import Oracle, create_oracle
from viadom.testing._random_networks import KINDS, small_network, tight_network
from viadom.testing._trial import Trial


def check_oracle(oracle: str | Callable[[Network], Oracle], *, networks: int = 100, seed: int = 0) -> None:
    """Check a back end, given by name, class or factory, against enumeration.

    It is tried on a few edge cases, then on this many random `networks`, drawn from `seed` onward.
    The first wrong answer raises `AssertionError`, with the network and the queries that led to it.
    A back end may answer "unknown" only to a query with a deadline or a limit on effort.
    """
    if isinstance(oracle, Oracle):
        raise InputError(
            "check_oracle builds its own networks, so give it a name or a class, not an instance."
        )
    # A wrong name is the caller's slip, and not a failure of the back end.
    if isinstance(oracle, str) or not callable(oracle):
        create_oracle(Network({"x": [0, 1]}), oracle)
    for network in _edge_cases():
        _check(oracle, network, seed, "networks=0")
    for each in range(seed, seed + networks):
        _check(oracle, _drawn(each), each, "networks=1")


def _edge_cases() -> Iterator[Network]:
    domains: dict[str, list[Value]] = {"x": [0, 1, 2], "y": [1, 0], "z": ["only"]}
    yield Network({})
    yield Network(domains)
    yield Network(domains, [table(["x", "y"], [])])
    yield Network(domains, [table(["x", "y"], [], forbidden=True)])
    yield Network(domains, [table(["x", "y"], [(ANY, ANY)])])
    yield Network(domains, [table(["x"], [(2,)]), table(["z", "y"], [(ANY, ANY)], forbidden=True)])


def _drawn(seed: int) -> Network:
    """Each kind of constraint in turn, between mixtures and networks that need search."""
    if seed % 2 == 0:
        return small_network(
            seed, kinds=[KINDS[seed // 2 % len(KINDS)]], variables=(3, 5), constraints=(1, 2)
        )
    return small_network(seed, variables=(3, 5), constraints=(2, 4)) if seed % 8 > 1 else tight_network(seed)


def _check(oracle: str | Callable[[Network], Oracle], network: Network, seed: int, how_many: str) -> None:
    trial = Trial(oracle, network, seed)
    if (failure := trial.failure()) is None:
        return
    for dropped in network.constraints:
        kept = [constraint for constraint in trial.network.constraints if constraint is not dropped]
        smaller = Trial(oracle, Network(network.domains, kept), seed)
        if (still := smaller.failure()) is not None:
            trial, failure = smaller, still
    lines = [
        f"The oracle broke its contract: {failure}"
        if type(failure) is AssertionError
        else f"The oracle raised {failure!r}",
        f"Variables: {dict(network.domains)}",
        "Constraints:",
        *(f"  {number}: {spelled(each)}" for number, each in enumerate(trial.network.constraints)),
        "Calls, of which the last failed:",
        *(f"  {call}" for call in trial.calls),
        f"To see it again: check_oracle(oracle, {how_many}, seed={seed})",
    ]
    raise AssertionError("\n".join(lines)) from failure


def spelled(constraint: object) -> str:
    if not isinstance(constraint, Table):
        return str(constraint)
    return f"table({list(constraint.columns)}, {list(constraint.relation)}, forbidden={constraint.forbidden})"
