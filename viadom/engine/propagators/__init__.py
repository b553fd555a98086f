"""One file for each kind of propagator. `engine/kinds.py` lists them."""
