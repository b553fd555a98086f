"""Spreadsheets, and what people keep in them: tables, catalogues and orders.

From a file to cells:

- `csv/sheets.py` cuts CSV text into cells, and `workbooks/` reads those of xlsx, xls and ods files.
- `grids.py` holds a sheet as a grid of text, and `headers.py` as rows under a header. `reading.py` gives those rows
  for a file of either kind.
- `cells.py` has the marks that keep a cell's text from being misread.

From cells to their meaning:

- `catalogue/` reads a model that has an option list, and `csv/reader.py` one of plain tables. Both know the words in
  `conventions.py`.
- `orders.py` reads orders, and `totals.py` tells the rows that are none.
- Which value a cell names is for `ValueMatcher` to say, in `viadom.models.values`.

`writer/` goes the other way, from a model to a catalogue.
"""
