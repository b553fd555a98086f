"""Formats that are known and not read. Each is refused by its name, with a way to convert it."""

import re
from typing import NamedTuple

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.formats.parsing.elements import root_tag

#: A signature is sought in this many characters, from the start.
_HEAD = 4096
_BY_FLAMAPY = "Convert it to UVL with flamapy."
_BY_FEATUREIDE = "Open it in FeatureIDE, and export it as XML or UVL."
_BY_HAND = "State it in MiniZinc, and compile that to FlatZinc; or in PyCSP3, which writes XCSP3."
_NO_MODEL = "and no model. Give it after its model, as in: viadom check MODEL FILE"


class _Foreign(NamedTuple):
    title: str
    suffixes: tuple[str, ...]
    #: A pattern for a line that only this format has.
    signature: str | None
    cure: str


_TEXTS = (
    _Foreign("an AFM feature model", (".afm",), r"%Relationships *$", _BY_FLAMAPY),
    _Foreign(
        "a Clafer model",
        (".cfr", ".clafer"),
        r"[ \t]++((xor|mux) \w++|\w++ \?) *$|abstract \w++( *: *\w++)? *\n[ \t]",
        "The clafer compiler writes no format that viadom reads, so restate its tree and constraints in UVL.",
    ),
    _Foreign("a GUIDSL grammar", (".guidsl",), r"\w++ *:[^:;\n]++:: *\w++\s*+[;|]", _BY_FEATUREIDE),
    _Foreign("a Velvet model", (".velvet",), r"(concept|cinterface) \w++[\w :,]*+\s*+\{", _BY_FEATUREIDE),
    _Foreign("a Glencoe feature model", (".gfm.json",), None, _BY_FLAMAPY),
    _Foreign(
        "a Kconfig model",
        ("kconfig",),
        r'(menu)?config \w++ *\n[ \t]|mainmenu "',
        "Convert it to DIMACS with torte, or with KConfigReader and its option --writeDimacs.",
    ),
    _Foreign(
        "an Essence model",
        (".essence", ".eprime"),
        r"language (?i:essence)",
        "Conjure turns Essence into Essence Prime, and 'savilerow -flatzinc -S0' turns that into FlatZinc.",
    ),
    _Foreign(
        "a Python program",
        (".py",),
        r"(from|import) (pycsp3|cpmpy)\b",
        "Run a PyCSP3 model to get XCSP3, and hand a CPMpy model to viadom.from_cpmpy.",
    ),
    _Foreign("an SMT-LIB script", (".smt2",), r"\((set-logic|declare-fun|declare-const) ", _BY_HAND),
    _Foreign("an OPB problem", (".opb",), r"\* #variable=", "Encode it as DIMACS with PBLib's pbencoder."),
)
_XML_ROOTS = {"feature-model": _Foreign("a FaMa feature model", (), None, _BY_FLAMAPY)}


def refuse_foreign_xml(source: Source) -> None:
    if root_tag(source) in ("configuration", "extendedConfiguration"):
        raise FormatError(f"this is a FeatureIDE configuration, {_NO_MODEL}")
    _refuse(_XML_ROOTS.get(root_tag(source) or ""))


def refuse_foreign_text(source: Source) -> None:
    """For text that no reader has claimed."""
    name, head = f"{source.stem}{source.suffix}".lower(), source.text[:_HEAD]
    source.line = None
    if re.search(r"^(CONFIG_\w++=|# CONFIG_\w++ is not set)", head, re.MULTILINE):
        raise FormatError(f"this is a Kconfig .config, {_NO_MODEL}")
    _refuse(next((each for each in _TEXTS if name.endswith(each.suffixes)), None))
    for each in _TEXTS:
        if each.signature and re.search(f"^(?:{each.signature})", head, re.MULTILINE):
            _refuse(each)


def _refuse(foreign: _Foreign | None) -> None:
    if foreign:
        raise FormatError(f"this is {foreign.title}, which viadom does not read. {foreign.cure}")
