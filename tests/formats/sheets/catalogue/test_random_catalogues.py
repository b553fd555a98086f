"""Random catalogues, written untidily, against the products and prices that they were made to have."""

import operator
import random
from decimal import Decimal
from itertools import product

import pytest

from tests.brute_force import all_solutions
from tests.formats.spreadsheets import WAYS, loaded, save

OPTIONS = {
    "frame": ["steel", "carbon fibre", "mid-drive", "none"],
    "wheel size": [26, "27.5", 29],
    "gears": [1, 8, 12],
    "finish": ["any", "not painted", "red, matt", "Grün"],
}
NUMBERS = ("wheel size", "gears")
ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Shop:
    def __init__(self, seed, has_numbers):
        self.chance, self.has_numbers = random.Random(seed), has_numbers
        #: Functions of a product.
        self.conditions, self.costs = [], []
        self.sheets = {"Options": self.option_list()}
        for name in self.chance.sample(["table", "ban", "matrix", "rules", "rules"], 2):
            title = "Not allowed" if name == "ban" else name
            above = self.chance.choice([[], [["Spring range"]], [["Checked in May"], []]])
            margin = [""] * self.chance.randint(0, 1)
            self.sheets[f"{title} {len(self.sheets)}"] = [
                margin + row for row in above + getattr(self, name)()
            ]

    def spelt(self, value):
        text = str(value)
        if not text[0].isdigit():
            return self.chance.choice([text, text.upper(), f" {text.title()} "])
        decimal = text if "." in text else f"{text}.0"
        return self.chance.choice([text, decimal, decimal.replace(".", ",")])

    def cell(self, value):
        is_stored = self.has_numbers and str(value)[0].isdigit() and self.chance.random() < 0.5
        return float(value) if is_stored else self.spelt(value)

    def price(self):
        amount = self.chance.choice([0, 40, -25, Decimal("89.90"), Decimal("1450.50")])
        english = f"{amount:,.2f}"
        german = english.translate(str.maketrans(".,", ",."))
        cells = [str(amount), f"€{english}", f"{german} €", *[float(amount)] * self.has_numbers]
        return amount, self.chance.choice(cells if amount else [*cells, ""])

    def option_list(self):
        rows = [["Option", "VALUE", "price"]]
        for name, values in OPTIONS.items():
            prices = {}
            for value in values:
                prices[value], cell = self.price()
                is_named = value == values[0] or self.chance.random() < 0.5
                rows.append([name * is_named, self.cell(value) if name in NUMBERS else value, cell])
            self.costs.append(lambda bike, name=name, prices=prices: prices[bike[name]])
        return rows

    def some_of(self, name):
        """A cell, and the values that it stands for."""
        values = OPTIONS[name]
        one, other = self.chance.sample(values, 2)
        commas = "|" if name == "finish" else ", "
        return self.chance.choice(
            [
                (self.cell(one), {one}),
                ("*" if name == "finish" else "Any", set(values)),
                (f"not {self.spelt(one)}", set(values) - {one}),
                (self.chance.choice(["|", commas]).join(map(self.spelt, (one, other))), {one, other}),
            ]
        )

    def table(self):
        first, second = self.chance.sample(list(OPTIONS), 2)
        rows, prices = [[first, second.upper(), "Notes", "Price"]], {}
        for value in self.chance.sample(OPTIONS[first], 3):
            (cell, values), (amount, price) = self.some_of(second), self.price()
            rows.append([self.cell(value), cell, self.chance.choice(["", "ask Sales"]), price])
            prices |= {(value, each): amount for each in values}
        self.conditions.append(lambda bike: (bike[first], bike[second]) in prices)
        self.costs.append(lambda bike: prices[bike[first], bike[second]])
        return rows

    def ban(self):
        names = self.chance.sample(list(OPTIONS), 3)
        rows = [[self.some_of(name) for name in names] for _ in range(2)]
        self.conditions.append(
            lambda bike: not any(all(bike[name] in cell[1] for name, cell in zip(names, row)) for row in rows)
        )
        return [names, *([cell for cell, _ in row] for row in rows)]

    def matrix(self):
        side, top = self.chance.sample(list(OPTIONS), 2)
        pairs = self.chance.sample(list(product(OPTIONS[side], OPTIONS[top])), 6)
        self.conditions.append(lambda bike: (bike[side], bike[top]) in pairs)
        marks = {True: ["x", "X", "yes", "✓", 1], False: ["", "-", "No", 0]}
        return [[f"{side} \\ {top}", *map(self.cell, OPTIONS[top])]] + [
            [self.cell(down), *(self.chance.choice(marks[(down, each) in pairs]) for each in OPTIONS[top])]
            for down in OPTIONS[side]
        ]

    def comparison(self):
        name = self.chance.choice(list(OPTIONS))
        written = self.chance.choice([name, name.title(), f"`{name}`"])
        one, other = self.chance.sample(OPTIONS[name], 2)
        sign, bound = self.chance.choice(list(ORDERS)), self.chance.choice(["1", "8", "27", "27.5", "35.5"])

        def size(bike, *names):
            return sum(Decimal(bike[each]) for each in names)

        plain = [
            (f"{written} = {self.spelt(one)}", lambda bike: bike[name] == one),
            (f'{written} != "{one}"', lambda bike: bike[name] != one),
            (f"{written} in ({one}, {other})", lambda bike: bike[name] in (one, other)),
            (f"not {written} == {one}", lambda bike: bike[name] != one),
        ]
        numeric = [
            (
                f"{written} {sign} {self.spelt(bound)}",
                lambda bike: ORDERS[sign](size(bike, name), Decimal(bound)),
            ),
            (f"{bound} {sign} {written}", lambda bike: ORDERS[sign](Decimal(bound), size(bike, name))),
            (
                f"gears + wheel size {sign} {bound}",
                lambda bike: ORDERS[sign](size(bike, *NUMBERS), Decimal(bound)),
            ),
        ]
        return self.chance.choice(plain + numeric * (name in NUMBERS))

    def rules(self):
        (a, first), (b, second), (c, third) = (self.comparison() for _ in range(3))
        text, holds = self.chance.choice(
            [
                (f"If {a} then {b}.", lambda bike: not first(bike) or second(bike)),
                (f"{a} and {b} requires {c}", lambda bike: not (first(bike) and second(bike)) or third(bike)),
                (
                    f"{a} excludes {b} or {c}",
                    lambda bike: not (first(bike) and (second(bike) or third(bike))),
                ),
                (f"{a} or ({b} => {c})", lambda bike: first(bike) or not second(bike) or third(bike)),
            ]
        )
        self.conditions.append(holds)
        return [["rule", "message"], [text, self.chance.choice(["", "It does not fit."])]]

    def products(self):
        bikes = (dict(zip(OPTIONS, values)) for values in product(*OPTIONS.values()))
        return {
            tuple(bike.values()): sum(cost(bike) for cost in self.costs)
            for bike in bikes
            if all(holds(bike) for holds in self.conditions)
        }


@pytest.mark.parametrize("way", WAYS)
def test_a_catalogue_has_the_products_and_prices_that_it_was_made_from(way, tmp_path):
    for seed in range(150 if way == "folder" else 12):
        (folder := tmp_path / str(seed)).mkdir()
        shop = Shop(f"{way} {seed}", has_numbers=way not in ("folder", "zip"))
        network, _ = loaded(save(shop.sheets, folder, way))
        assert {name: list(values) for name, values in network.domains.items()} == OPTIONS
        found = {
            tuple(bike[name] for name in OPTIONS): network.prices.price_of(bike)
            for bike in all_solutions(network)
        }
        assert found == shop.products(), shop.sheets
