"""A small priced catalogue, and its products by plain enumeration."""

from decimal import Decimal
from itertools import product

from tests.cli.running import written

_PRICES = {
    "body": {"city": 9000, "suv": 12000},
    "roof": {"steel": 0, "glass": Decimal("420.50"), "fabric": 900},
    "seats": {2: -150, 4: 0, 7: 800},
}
RULE = "Seven seats need the long body."
PRODUCTS = [
    dict(zip(_PRICES, row))
    for row in product(*_PRICES.values())
    if row[:2] != ("suv", "fabric") and (row[2] != 7 or row[0] == "suv")
]


def shop_in(folder):
    (folder := folder / "shop").mkdir()
    rows = (f"{name},{value},€{cost}\n" for name, costs in _PRICES.items() for value, cost in costs.items())
    written(folder, "options.csv", "option,value,price\n" + "".join(rows))
    written(folder, "not allowed.csv", "body,roof\nsuv,fabric\n")
    written(folder, "rules.csv", f"rule,message\nseats = 7 requires body = suv,{RULE}\n")
    return folder


def price_of(car):
    return sum(_PRICES[name][value] for name, value in car.items())


def products(budget=None, **given):
    fitting = (car for car in PRODUCTS if given.items() <= car.items())
    return [car for car in fitting if budget is None or price_of(car) <= budget]


def range_of(cars):
    return {"low": str(min(map(price_of, cars))), "high": str(max(map(price_of, cars)))}
