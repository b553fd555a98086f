"""Diagrams for options with thousands of numbers, such as sizes in millimetres.

- A *class* holds values of one variable that no constraint or price tells apart. One of them stands for all.
- A *measure* is a variable whose numbers a formula tells apart one by one, together with another's, as an area does.
- A *grid* is a set of measures that such formulas link. A *cell* has a value for each of them.
- A *variant* is a grid with one class chosen for each other variable that its formulas read.
- A *run* is a stretch of allowed cells in one line of a variant, along which the price never falls.
- A *plate* holds the allowed cells of a variant that all other constraints and prices treat alike.

`survey.py` finds the classes and the grids. `outline.py` makes a small network in which a class is one value and a
plate is one value, and that is compiled as usual. `plated.py` then answers for prices from the ends of the runs, and
`bundles.py` counts from their lengths.
"""
