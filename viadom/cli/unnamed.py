"""The variables that a DIMACS file leaves without a name. They would crowd out the ones that people ask about."""

from viadom import Network, formats

#: No more unnamed variables than this are shown like any others.
_FEW = 100


def unnamed_variables(network: Network) -> frozenset[str]:
    """It is empty if there are only a few. The page has the same rule, in `model.js`."""
    unnamed = formats.unnamed_variables(network)
    return unnamed if len(unnamed) > _FEW else frozenset()
