"""The variables that a DIMACS file leaves without a name. They would crowd out the ones that people ask about."""

from viadom import Network

#: No more unnamed variables than this are shown like any others.
_FEW = 100


def unnamed_variables(network: Network) -> frozenset[str]:
    """Variable 12 is x12 or 12$ if no comment names it. The page has the same rule, in `model.js`.

    It is empty if there are only a few, or if there are no others.
    """
    if network.features is not None or network.options or set(network.domains.values()) != {(0, 1)}:
        return frozenset()
    numbered = enumerate(network.variables, 1)
    unnamed = frozenset(name for number, name in numbered if name in (f"x{number}", f"{number}$"))
    if _FEW < len(unnamed) < len(network.variables):
        return unnamed
    return frozenset()
