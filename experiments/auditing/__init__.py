"""A result's promise, set against later orders and the layout as it is now."""
