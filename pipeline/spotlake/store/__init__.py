"""The raw archive, the tables with their ledger, and the DuckDB catalog."""
