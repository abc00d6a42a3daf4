"""A trader's own books: the rules, and the files that they come in."""
