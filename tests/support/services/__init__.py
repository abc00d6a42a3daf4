"""A stand-in for each download service, with the limits that the real one is reported to keep."""
