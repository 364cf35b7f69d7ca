"""The walk that a picker takes through a pick list."""
