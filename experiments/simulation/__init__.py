"""Pickers at work, on SimPy."""
