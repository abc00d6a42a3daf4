"""spotlake against what an analyst would write with pandas. `make benchmark` runs it."""
