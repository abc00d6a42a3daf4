"""Bytes to typed rows: a module per publisher and format, listed in `registry`."""
