"""Certificates of a closure: writing one, and checking one with no help from the search."""
