"""FlatZinc, to which MiniZinc compiles. It also takes MiniZinc's source, to say how to compile that."""

import re

from viadom.formats.files.source import Source
from viadom.formats.format import Format, deferred

_START = re.compile(
    r"""(\s++|%.*+|/\*(?s:.*?)\*/)*+
    ( (var\s|array\s*\[|set\s+of\s)[^;,\n]{0,200}[:{] | array\s*\[[^;\n]{0,200}\]\s*of\s
    | (int|bool|float)\s*:\s*\w+\s*[=;] | (predicate|constraint)\s+\w+\s*\( | solve\s+satisfy\s*;
    | include\s*"[^"\n]*\.mzn" | enum\s+\w+\s*(=\s*\{|;) )""",
    re.VERBOSE,
)


def _recognise(source: Source) -> bool:
    if source.suffix in (".mzn", ".dzn"):
        return True
    # The header of a table can start as an item does.
    is_table = source.suffix in (".csv", ".tsv") and not re.search(r"\bsolve\s", source.text)
    return not is_table and _START.match(source.text) is not None


FORMAT = Format("FlatZinc", (".fzn",), _recognise, deferred(f"{__name__}.reader", "read_flatzinc"))
