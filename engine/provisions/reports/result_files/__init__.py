"""Rows of figures as CSV, JSON, Parquet and workbooks."""
