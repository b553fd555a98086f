"""Charges as a user of Python might make them."""

from decimal import Decimal

import viadom
from viadom import Charge, Variable

DOMAINS = {"width": range(3, 9), "offset (mm)": range(-2, 3), "cloth": ["linen", "raw silk", 'net "2"']}


def random_charge(chance):
    width, offset, cloth = map(Variable, DOMAINS)
    conditions = [
        None,
        cloth == "raw silk",
        (cloth != "linen") & (width > 4),
        cloth.is_in(["linen", 'net "2"']) ^ (offset < 0),
        width.is_in(range(4, 8, 2)).implies(offset == 1),
    ]
    amounts = [
        Decimal(chance.randint(-9999, 9999)) / 100,
        width,
        width * offset * chance.randint(1, 99),
        -width + 7 * (cloth == "linen"),
        viadom.if_then_else(offset > 0, width**2, abs(offset) - 20),
        viadom.maximum([width * offset, 4]) // 3 + offset % 2,
    ]
    return Charge(
        chance.choice(["Hem", "=Cutting & <sewing>", "Größe"]),
        chance.choice(amounts),
        chance.choice(conditions),
        chance.choice(["", "007", "H-1"]),
        chance.choice([1, 1, 8, -3, 1000, width, 2 * offset - 1]),
        chance.choice([0, 1, 2, 2, 2]),
    )


def randomly_charged(chance):
    return viadom.Network(DOMAINS).with_prices([random_charge(chance) for _ in range(4)], currency="€")


def parts_lists(network):
    """Each product's lines, in any order and without the variables that call for them."""
    return {
        tuple(product.values()): sorted(
            (part.sku, part.label, part.quantity, part.amount) for part in network.parts_list(product)
        )
        for product in viadom.solutions(network)
    }
