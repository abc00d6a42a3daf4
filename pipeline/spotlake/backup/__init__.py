"""Copies of the archive in a folder or an object store, and homes made from them."""
