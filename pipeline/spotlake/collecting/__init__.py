"""What is missing, and getting it: a session's look, backfill and nightly."""
