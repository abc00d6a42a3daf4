"""Groups rows into series-days, measures each, and runs the Great Expectations suites on them."""
