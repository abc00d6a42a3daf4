"""Generated publications, loopback servers and a driver for the command."""
