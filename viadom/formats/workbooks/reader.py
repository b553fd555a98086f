import io
from viadom.formats.grids import *
from viadom.formats.source import Worksheet, normalised
from viadom.formats.csv.sheets import cleaned


def read(data, whole):
    import python_calamine as c

    w = c.load_workbook(io.BytesIO(data if isinstance(data, bytes) else data._zip.fp.getvalue()))
    return [
        Grid.of(
            Worksheet(f'{whole.name}, sheet "{n}"', whole.limits, title=n),
            w.get_sheet_by_name(n).to_python(skip_empty_area=False),
            lambda x: cleaned(x) if isinstance(x, str) else Number(f"{x:g}"),
        )
        for n in w.sheet_names
    ], ""
