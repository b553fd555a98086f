"""The variables that a DIMACS file leaves without a name, told by what the reader calls them."""

from viadom.models.network import Network


def unnamed_variables(network: Network) -> frozenset[str]:
    """Variable 12 is x12 or 12$ if no comment names it. Those names survive a conversion, and so does this answer.

    It is empty unless the model is one of 0/1 variables with no feature tree, and has some other names too.
    """
    if network.features is not None or network.options or set(network.domains.values()) != {(0, 1)}:
        return frozenset()
    numbered = (name for number, name in enumerate(network.variables, 1) if name == f"x{number}")
    unnamed = marked_unnamed(network).union(numbered)
    return unnamed if len(unnamed) < len(network.variables) else frozenset()


def marked_unnamed(network: Network) -> frozenset[str]:
    """By the comment `c 12$`. Unlike x12, that is never a name that someone chose."""
    return frozenset(name for number, name in enumerate(network.variables, 1) if name == f"{number}$")
