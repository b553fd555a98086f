"""The language of the command `post`."""

from viadom.formats import CONDITION_FUNCTIONS as FUNCTIONS
from viadom.formats import CONDITION_SYNTAX as SYNTAX
from viadom.formats import parse_condition

__all__ = ["FUNCTIONS", "SYNTAX", "parse_condition"]
