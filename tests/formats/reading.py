"""Small models as text, and their solutions by enumeration."""

import io
from itertools import product

import viadom
from tests.brute_force import all_solutions


def read(text, name="model", **options):
    stream = io.BytesIO(text.encode() if isinstance(text, str) else text)
    stream.name = name
    return viadom.load(stream, **options)


def written(network, format):
    stream = io.StringIO()
    viadom.save(network, stream, format)
    return stream.getvalue()


def solutions(network):
    return sorted(
        (tuple(each[name] for name in network.variables) for each in all_solutions(network)), key=repr
    )


def where(network, holds):
    """The assignments of which `holds(*values)` is true, in the order of `solutions`."""
    return sorted((values for values in product(*network.domains.values()) if holds(*values)), key=repr)


def xcsp3(variables, constraints=""):
    return (
        f'<instance format="XCSP3" type="CSP">\n<variables> {variables} </variables>\n'
        f"<constraints>\n{constraints}\n</constraints>\n</instance>\n"
    )


def digest(network):
    return dict(network.domains), solutions(network)
