"""The language of conditions and formulas, which a catalogue's rules and charges and the command `post` share."""

from viadom.formats.conditions.parser import ConditionParser, Formula, parse_condition, wording_of
from viadom.formats.conditions.syntax import FUNCTIONS, SYNTAX

__all__ = ["FUNCTIONS", "SYNTAX", "ConditionParser", "Formula", "parse_condition", "wording_of"]
