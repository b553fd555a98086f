"""Small seeded catalogues, as folders of CSV files with every kind of sheet."""

import csv
import random

_OPTIONS = {
    "frame": ["steel", "carbon", "bamboo"],
    "wheel size": [26, "27.5", 29],
    "paint": ["red", "sky blue", "007"],
    "rack": ["yes", "no"],
    "gears": [1, 8, 12],
}


def random_catalogue(seed, folder):
    rng = random.Random(seed)
    options = dict(rng.sample(list(_OPTIONS.items()), rng.randint(3, 4)))
    sheets = {"options": [["option", "value", "label", "price", "default"]], "rules": [["rule", "message"]]}
    for name, values in options.items():
        default = rng.choice([*values, None])
        sheets["options"] += [
            [name, value, str(value).title(), rng.choice(["", 0, 40, "12.50", -5]), "x" * (value == default)]
            for value in values
        ]

    def cell(name):
        some = rng.sample(options[name], 2)
        return rng.choice([some[0], some[0], "any", f"not {some[0]}", f"{some[0]}, {some[1]}"])

    def condition(name):
        signs = ["=", "!=", *([">", "<="] if name in ("gears", "wheel size") else [])]
        return f"{name} {rng.choice(signs)} {rng.choice(options[name])}"

    for number in range(rng.randint(1, 5)):
        a, b = rng.sample(list(options), 2)
        kind = rng.choice(["allowed", "forbidden", "matrix", "priced", "rule", "rule"])
        if kind == "rule":
            wording = rng.choice(["if {} then {}", "{} requires {}", "{} excludes {}", "{} or {}"])
            message = rng.choice(["", f"Reason {number}."])
            sheets["rules"].append([wording.format(condition(a), condition(b)), message])
        elif kind == "matrix":
            marks = [[value, "x", *(rng.choice(["x", ""]) for _ in options[b][1:])] for value in options[a]]
            sheets[f"matrix {number}"] = [[f"{a} \\ {b}", *options[b]], *marks]
        elif kind == "priced":
            rows = [[value, cell(b), rng.choice([0, 15, "99.90"])] for value in options[a]]
            sheets[f"priced {number}"] = [[a, b, "price"], *rows]
        else:
            rows = [[cell(a), cell(b)] for _ in range(1 if kind == "forbidden" else 4)]
            sheets[f"{kind} {number}"] = [[a, b], *rows]
    folder.mkdir()
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(rows)
    return folder
