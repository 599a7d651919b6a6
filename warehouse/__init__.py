"""Private. Parquet commits and the DuckDB catalog."""
