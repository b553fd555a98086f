"""Deadlines, threads, processes and the loading of kernels. Nothing here knows a constraint."""
