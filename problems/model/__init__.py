"""The data of a problem: items, orders, units and settings."""
