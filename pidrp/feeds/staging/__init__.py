"""Give the cells that were read their types, as a table per feed in DuckDB."""
