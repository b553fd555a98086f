"""The language of conditions, which a catalogue's rules and the command `post` share."""

from viadom.formats.conditions.parser import FUNCTIONS, SYNTAX, ConditionParser, parse_condition

__all__ = ["FUNCTIONS", "SYNTAX", "ConditionParser", "parse_condition"]
