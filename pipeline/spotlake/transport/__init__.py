"""Getting bytes from the publishers: a module per source, listed in `registry`."""
