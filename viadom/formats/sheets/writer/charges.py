"""Words a charge as a row of a catalogue."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from viadom.errors import FormatError, InputError
from viadom.formats.conditions import wording_of
from viadom.formats.sheets.catalogue.currencies import is_currency
from viadom.formats.sheets.writer.cells import tidied
from viadom.formats.sheets.writer.contents import ChargeRow
from viadom.formats.sheets.writer.rules import RuleSpeller
from viadom.models.charges import Charge, charge_in_units, fixed_amount, places_needed
from viadom.models.expressions import Expression, Predicate
from viadom.models.money import Money

#: A catalogue rounds each charge to this many decimals.
PLACES = 2


def charge_row(charge: Charge, speller: RuleSpeller) -> ChargeRow:
    """It adds the same amount to each product, or `FormatError` is raised."""
    if places_needed(charge) > PLACES:
        raise FormatError(
            f"{charge} has more than {PLACES} decimals, and a catalogue rounds each charge to the cent. "
            "Write XCSP3 instead."
        )
    label = " ".join(tidied(charge.label).split()) or "Charge"
    bare = Charge(label, 0, sku=" ".join(tidied(charge.sku).split()))
    when = ""
    if charge.when is not None:
        rule = speller.rule(Predicate(charge.when))
        if rule is None:
            raise FormatError(f"the condition of {charge} cannot be put as a rule. Write XCSP3 instead.")
        when, condition = rule
        bare = replace(bare, when=condition)
    meant = charge_in_units(charge, PLACES)
    for amount, is_owners in _amounts(charge, speller):
        agree = speller.agreement.is_certain if is_owners else speller.agreement.is_plausible
        with suppress(InputError):
            read = _as_read(bare, amount, speller)
            if agree(meant, charge_in_units(read, PLACES)):
                return ChargeRow(amount, when, read)
    raise FormatError(f"the amount of {charge} cannot be put as a formula. Write XCSP3 instead.")


def _amounts(charge: Charge, speller: RuleSpeller) -> Iterator[tuple[Money | str, bool]]:
    """What its cell could hold, the most readable first, and whether that is the owner's own text."""
    if not isinstance(charge.amount, Expression) and not isinstance(charge.divisor, Expression):
        yield fixed_amount(charge), False
        return
    if (text := wording_of(charge.amount)) is not None:
        yield text, True
    amount = charge.amount if isinstance(charge.amount, Expression) else f"{Decimal(charge.amount):f}"
    is_coarser = charge.places < PLACES and places_needed(replace(charge, places=PLACES)) > charge.places
    for formula in speller.formulas(amount, charge.divisor):
        yield f"round({formula}, {charge.places})" if is_coarser else formula, False


def _as_read(bare: Charge, amount: Money | str, speller: RuleSpeller) -> Charge:
    if not isinstance(amount, str):
        return replace(bare, amount=amount)
    # The owner's text may have a currency. The check of the whole catalogue has the reader's own verdict on that.
    formula = speller.parser.formula(amount, bare.when, is_currency)
    return replace(bare, amount=formula.amount, divisor=formula.divisor)
