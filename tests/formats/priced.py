"""Small models with prices, as text."""

import io

from tests.brute_force import all_solutions
from tests.formats.reading import read

_DECLARATIONS = """<domains><domain name="D">0..2</domain></domains>
<variables><variable name="x" domain="D"/><variable name="y" domain="D"/></variables>"""
#: x and y in 0..2, but not both 0.
MODEL = f"""<instance><presentation format="XCSP 2.1"/>
{_DECLARATIONS}
<relations><relation name="R" arity="2" semantics="conflicts">0 0</relation></relations>
<constraints><constraint name="C" scope="x y" reference="R"/></constraints></instance>
"""


def wcsp(*tables, settings="", declarations=_DECLARATIONS):
    """Each table is a scope, a default cost and its tuples. The first stands on line 5."""
    relations = [
        f'<relation name="R{at}" arity="{len(scope.split())}" semantics="soft" defaultCost="{default}">'
        f"{tuples}</relation>"
        for at, (scope, default, tuples) in enumerate(tables)
    ]
    uses = [
        f'<constraint name="C{at}" scope="{each[0]}" reference="R{at}"/>' for at, each in enumerate(tables)
    ]
    lines = [
        '<instance><presentation format="XCSP 2.1" type="WCSP"/>',
        declarations,
        "<relations>",
        *relations,
    ]
    return "\n".join([*lines, f"</relations><constraints {settings}>", *uses, "</constraints></instance>"])


def with_price_file(prices, model=MODEL):
    stream = io.BytesIO(prices.encode() if isinstance(prices, str) else prices)
    stream.name = "prices"
    return read(model, prices=stream)


def price_list(network):
    """Each product's values, in the order of the variables, with its price."""
    return {
        tuple(product[name] for name in network.variables): network.prices.price_of(product)
        for product in all_solutions(network)
    }
