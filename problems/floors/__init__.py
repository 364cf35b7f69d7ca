"""Slots, and the distances between them."""
