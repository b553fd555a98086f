"""One file for each kind of propagator. `engine/slots.py` says what a kind provides, and `engine/kinds.py` lists them.

Each file gives its rule, then its arrays, its filtering, what it does for repair and for failed values, and its layout.

- Repair looks for a solution near the last one. Its candidate is an assignment of present values, and to mend a
  constraint is to propose a decision if the candidate violates it.
- A failed value is one that the search has refuted. Failed value consistency (FVC) asks for a conflict: present values
  of other variables that violate the constraint together with it. Its arc form (AFVC) asks for all pairs that clash.
- The layout runs once, in Python, and builds one struct of arrays for all propagators of the kind.
"""
