"""`viadom.lint`: what a model says that its author is unlikely to have meant."""

from viadom.queries.lint.findings import Finding, Findings
from viadom.queries.lint.linter import lint

__all__ = ["Finding", "Findings", "lint"]
