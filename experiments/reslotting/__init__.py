"""Changing a working warehouse: the trade-off of moves against saving, and periodic review."""
