"""The products that both versions have, and how their number shows a product that only one has."""

from fractions import Fraction

from viadom.models.constraints import Constraint
from viadom.models.network import Network, assembled
from viadom.queries.diff.change import Product
from viadom.queries.diff.costs import priced_like
from viadom.queries.diff.joint import Joint, Part
from viadom.queries.diff.prices import difference
from viadom.queries.diff.version import Version


def common_network(joint: Joint) -> Network:
    """One budget stays a budget, which is counted far faster than the sum that stands for it."""
    limited = [part for part in (joint.new, joint.old) if part.side.network.budget is not None]
    if not limited:
        return assembled(joint.domains, joint.constraints())
    if len(limited) == 2 and difference(joint) is not None:
        limited.pop()
    budgets = [part.side.network.budget for part in limited]
    sums = {part.key(_budget_constraint(part)) for part in limited}
    rest = joint.constraints(but_for=sums)
    priced = priced_like(assembled(joint.domains, rest), limited[0].side.network, limited[0].names)
    return priced.with_budget(min(budget for budget in budgets if budget is not None))


def _budget_constraint(part: Part) -> Constraint:
    network = part.side.network
    [constraint] = set(network.constraints).difference(network.with_budget(None).constraints)
    return constraint


def product_by_counts(part: Part, own: Version, common: Version) -> Product | None:
    """A product of `own` that is not `common`, or `None` if there is none.

    It fixes one value after another, each time that with the smallest share of common products, until none is left.
    That share stays below 1, since the share of the whole is a mean of those of any variable's values.
    """
    if own.count() == common.count():
        return None
    chosen: Product = {}
    share = Fraction(common.count(), own.count())
    while share:
        shared = common.counts({part.names[name]: value for name, value in chosen.items()})
        shares = {
            (name, value): Fraction(shared[part.names[name]].get(value, 0), count)
            for name, counts in own.counts(chosen).items()
            for value, count in counts.items()
            if len(counts) > 1
        }
        name, value = min(shares, key=shares.__getitem__)
        chosen[name] = value
        share = shares[name, value]
    return own.solution(own.fixing(chosen))
