"""XCSP3-core. It takes any XML that no earlier format has recognised, and says what is wrong with it."""

from viadom.formats.elements import is_xml
from viadom.formats.format import Format
from viadom.formats.xcsp3.reader import read_xcsp3
from viadom.formats.xcsp3.writer import write_xcsp3

FORMAT = Format("XCSP3", (".xml", ".xcsp3"), is_xml, read_xcsp3, write_xcsp3)
