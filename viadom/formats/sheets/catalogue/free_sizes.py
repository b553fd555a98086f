"""In a table, a blank price or a dash is 0. In a matrix, and in many a price list, it means that a size is not made."""

from collections.abc import Sequence

from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.catalogue.combinations import Column, Combinations
from viadom.formats.sheets.catalogue.pages import Page
from viadom.models.money import Money

#: Comparing rows takes a bit for each pair. A longer table is an export, and was not typed by hand.
_MOST_ROWS = 5000


def doubt_free_sizes(
    page: Page, price: int, rows: Combinations, sizes: Sequence[Column], prices: Sequence[Money]
) -> None:
    """Looks for a row with no figure in the column `price`, where the same product in a smaller size has one."""
    if not sizes or len(rows) > _MOST_ROWS:
        return
    places = rows.rows.tolist()
    is_unstated = [not any(map(str.isdigit, page.text(row, price))) for row in places]
    if not any(is_unstated):
        return
    for size in sizes:
        rest = Combinations(rows.rows, [column for column in rows.columns if column is not size])
        alike = rest.meeting(rest)
        # As bits, like `alike`.
        priced_so_far = 0
        for at in _smallest_first(size):
            if prices[at] > 0:
                priced_so_far |= 1 << at
            elif is_unstated[at] and alike[at] & priced_so_far:
                page.assume(
                    places[at],
                    price,
                    "this size is read as on sale at no charge, though a smaller one has a price. "
                    "If that is meant, write 0. If the size is not made, remove the row.",
                )
                return


def _smallest_first(size: Column) -> list[int]:
    """The positions of the rows."""
    least = {place: min(as_number(value) or 0 for value in values) for place, values in size.cells()}
    of_rows = [least[place] for place in size.places.tolist()]
    return sorted(range(len(of_rows)), key=of_rows.__getitem__)
