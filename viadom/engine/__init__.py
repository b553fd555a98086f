"""Native propagation and search, on flat arrays. `state.py` describes them, and `service.py` is the way in."""
