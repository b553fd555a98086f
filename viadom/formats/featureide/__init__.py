"""FeatureIDE's XML, plain and extended."""

from viadom.formats.format import Format, deferred
from viadom.formats.parsing.elements import root_tag

FORMAT = Format(
    "FeatureIDE XML",
    (),
    lambda source: root_tag(source) in ("featureModel", "extendedFeatureModel"),
    deferred(f"{__name__}.reader", "read_featureide"),
)
