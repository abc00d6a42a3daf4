"""A trader's own books: each module is one of GME's technical rules, free of I/O."""
