"""One file for each kind of propagator. `engine/slots.py` says what a kind provides, and `engine/kinds.py` lists them.

Each file gives its rule, then its arrays, its filtering, what it does for repair and for failed values, and its layout.
"""
