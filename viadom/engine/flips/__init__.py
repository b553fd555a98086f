"""A second search, for networks of clauses. It turns one solution into the next, at the cost of what it flips.

`search.py` is one search, and `cover.py` mends the solutions that a click has broken. `flipper.py` is the Python side.
"""
