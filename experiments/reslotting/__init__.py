"""Changing a working warehouse: move lists, their pay-off, and periodic review."""
