"""Whether all is well: status, alerts and verify."""
