"""Networks, constraints, expressions and the plain evaluator. No solver is known here."""

from viadom.models import builders  # noqa: F401  (it defines operators as it is imported)
