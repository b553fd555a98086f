"""One-shot questions about a network: a closure, a solution, a conflict, a tighter network."""
