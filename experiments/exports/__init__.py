"""A result's moves or fixed bins, under another system's headers."""
