"""The constraints and functions of XCSP3-core. Each has its builder, meaning and decomposition in one place.

Positions count from 0.
"""

from viadom.models.builders import counting, equality, ordering, packing, paths  # noqa: F401
