"""The demo, and the invented publications that it loads."""
