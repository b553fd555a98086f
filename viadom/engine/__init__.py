"""Native propagation and search, on flat arrays.

Other packages use `service.py`. It drives `runner.py`, which calls the compiled entry points of `slices.py`.
To read the kernels, start with `state.py`, and go on to `domains.py`, `propagation.py` and `search.py`.
"""
