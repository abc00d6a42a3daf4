"""Answers for analysts, from the catalog: queries, exports and descriptions."""
