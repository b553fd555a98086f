"""A slow, literal reading of the 1999 paper's definitions. It shares nothing with viadom's levels or enforcer.

An instance is (variables, constraints), and a level is a list of names such as ["gic", "nic", "ac"].
"""

from itertools import combinations, product

from viadom.models.evaluation import satisfies

ALIASES = {"sac": "gic-ac", "snic": "gic-nic", "pic": "kic:3", "nsac": "nic-ac"}


def literal_closure(network, level, domains=None):
    names = "-".join(ALIASES.get(name, name) for name in level.split("-")).split("-")
    result = _closure(network.variables, network.constraints, names, dict(domains or network.domains))
    return result or dict.fromkeys(network.variables, ())


def _pairs(variables, constraints, name):
    def induced(members):
        return list(members), [each for each in constraints if set(each.scope) <= set(members)]

    def within(variable, distance):
        members = {variable}
        for _ in range(distance):
            members |= {other for each in constraints if members & set(each.scope) for other in each.scope}
        return members

    family, _, size = name.partition(":")
    if family == "ac":
        return [((each.scope, [each]), each.scope) for each in constraints]
    if family == "gic":
        return [((variables, constraints), variables)]
    if family == "kic":
        return [(induced(group), group) for group in combinations(variables, min(int(size), len(variables)))]
    if family == "setnic":
        others = {x: within(x, 1) - {x} for x in variables}
        groups = {x: combinations(others[x], min(int(size), len(others[x]))) for x in variables}
        return [(induced([x, *group]), [x]) for x in variables for group in groups[x]]
    if family == "knic":
        return [(induced(within(x, 1)), [x]) for x in variables if len(within(x, 1)) <= int(size)]
    return [(induced(within(x, int(size or 1))), [x]) for x in variables]


def _closure(variables, constraints, names, domains):
    while all(domains.values()):
        before = dict(domains)
        for part, checked in _pairs(variables, constraints, names[0]):
            if not _is_viable(*part, names[1:], domains):
                return None
            for x in checked:
                domains[x] = tuple(a for a in domains[x] if _is_viable(*part, names[1:], domains | {x: (a,)}))
        if domains == before:
            return domains
    return None


def _is_viable(variables, constraints, judges, domains):
    if judges:
        return _closure(variables, constraints, judges, dict(domains)) is not None
    assignments = (dict(zip(variables, values)) for values in product(*map(domains.get, variables)))
    return any(all(satisfies(assignment, each) for each in constraints) for assignment in assignments)


# The levels of the later literature. All constraints on one scope count as one, kept as its set of tuples.


def literal_pruning(network, level, domains=None):
    """The domains at rpc, maxrpc, maxrpwc or rnic, all empty after a wipe-out; and the tuples of each scope."""
    domains, relations = dict(domains or network.domains), {}
    for constraint in network.constraints:
        scope = tuple(sorted(constraint.scope))
        rows = relations.get(scope, [dict(zip(scope, row)) for row in product(*map(domains.get, scope))])
        relations[scope] = [row for row in rows if satisfies(row, constraint)]
    while all(domains.values()) and all(relations.values()):
        before = dict(domains), dict(relations)
        for scope, rows in relations.items():
            relations[scope] = [row for row in rows if all(row[x] in domains[x] for x in scope)]
        if level == "rnic":
            for scope, rows in relations.items():
                around = [relations[other] for other in relations if set(other) & set(scope)]
                relations[scope] = [row for row in rows if _extends(row, around)]
        for scope, rows in relations.items():
            for x in scope:
                domains[x] = tuple(
                    a
                    for a in domains[x]
                    if _STAYS[level](scope, [row for row in rows if row[x] == a], relations)
                )
        if (domains, relations) == before:
            return domains, relations
    return dict.fromkeys(domains, ()), {}


def _extends(row, relations):
    return not relations or any(
        _extends(row | other, relations[1:])
        for other in relations[0]
        if all(row.get(x, a) == a for x, a in other.items())
    )


def _is_path_consistent(scope, row, relations):
    if len(scope) != 2:
        return True
    thirds = {z for other in relations for z in other} - set(scope)
    sides = ([relations.get(tuple(sorted([x, z]))) for x in scope] for z in thirds)
    return all(_extends(row, both) for both in sides if None not in both)


def _rpc(scope, supports, relations):
    return len(supports) > 1 or _maxrpc(scope, supports, relations)


def _maxrpc(scope, supports, relations):
    return any(_is_path_consistent(scope, row, relations) for row in supports)


def _maxrpwc(scope, supports, relations):
    others = [rows for other, rows in relations.items() if set(other) & set(scope)]
    return any(all(_extends(row, [rows]) for rows in others) for row in supports)


_STAYS = {"rpc": _rpc, "maxrpc": _maxrpc, "maxrpwc": _maxrpwc, "rnic": lambda _, supports, __: bool(supports)}


# The levels that probe. AC(y = b) is found by going through the tuples of each constraint.


def literal_probing(network, level, domains=None):
    """The domains at poac, bisac or sdc, all empty after a wipe-out."""
    domains = {x: set(values) for x, values in (domains or network.domains).items()}
    relations = []
    for constraint in network.constraints:
        rows = (dict(zip(constraint.scope, row)) for row in product(*map(domains.get, constraint.scope)))
        relations.append((constraint.scope, [row for row in rows if satisfies(row, constraint)]))
    left = _strong_dual(relations, domains) if level == "sdc" else _singletons(relations, domains, level)
    is_wiped_out = not all(left.values())
    return {x: tuple(a for a in network.domains[x] if a in left[x] and not is_wiped_out) for x in left}


def _gac(relations, domains):
    domains, before = dict(domains), None
    while domains != before:
        before = dict(domains)
        for scope, rows in relations:
            valid = [row for row in rows if all(row[x] in domains[x] for x in scope)]
            domains |= {x: {row[x] for row in valid} for x in scope}
            if not valid or not all(domains.values()):
                return {x: set() for x in domains}
    return domains if all(domains.values()) else {x: set() for x in domains}


def _singletons(relations, domains, level):
    while True:
        ac = {(y, b): _gac(relations, domains | {y: {b}}) for y in domains for b in domains[y]}
        left = {x: set() for x in domains}
        for x, a in ac:
            keeping = {y: {b for b in domains[y] if a in ac[y, b][x]} for y in domains}
            if all((keeping if level == "poac" else _gac(relations, keeping)).values()):
                left[x].add(a)
        if left == domains:
            return left
        domains = left


def _strong_dual(relations, domains):
    forbidden = {pair: set() for pair in combinations(domains, 2)}
    while True:
        before = dict(domains), sum(map(len, forbidden.values()))
        added = [
            ((x, y), [{x: a, y: b} for a in domains[x] for b in domains[y] if (a, b) not in pairs])
            for (x, y), pairs in forbidden.items()
            if pairs
        ]
        ac = {(x, a): _gac(relations + added, domains | {x: {a}}) for x in domains for a in domains[x]}
        domains = {x: {a for a in domains[x] if ac[x, a][x]} for x in domains}
        for (x, y), pairs in forbidden.items():
            both = product(domains[x], domains[y])
            pairs |= {(a, b) for a, b in both if b not in ac[x, a][y] or a not in ac[y, b][x]}
        if (domains, sum(map(len, forbidden.values()))) == before:
            return domains


def strong_path_consistency(network):
    """Montanari's definition, on a binary network: each allowed pair extends to each third variable."""
    names, domains = network.variables, network.domains
    allowed = {}
    for x, y in product(names, repeat=2):
        rules = network.induced({x, y}).constraints
        pairs = [(a, b) for a in domains[x] for b in domains[y] if x != y or a == b]
        allowed[x, y] = {(a, b) for a, b in pairs if all(satisfies({x: a, y: b}, each) for each in rules)}
    before = None
    while allowed != before:
        before = dict(allowed)
        for x, y, z in product(names, repeat=3):
            allowed[x, y] = {
                (a, b)
                for a, b in allowed[x, y]
                if any((a, c) in allowed[x, z] and (c, b) in allowed[z, y] for c in domains[z])
            }
    return {x: tuple(a for a in domains[x] if (a, a) in allowed[x, x]) for x in names}
