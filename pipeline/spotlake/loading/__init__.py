"""The one way in: read, group, gate, revise, commit."""
