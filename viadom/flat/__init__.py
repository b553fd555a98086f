"""Rewrites a network into the four primitive constraints that every back end knows."""
