"""The flat network as clauses, for SAT solvers and for DIMACS."""
