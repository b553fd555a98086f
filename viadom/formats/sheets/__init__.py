"""Spreadsheets: CSV files and workbooks, and the catalogues and tables in them."""
