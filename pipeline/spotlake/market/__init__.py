"""The rules of the markets, free of I/O. Dated facts are in the TOML files beside the modules."""
