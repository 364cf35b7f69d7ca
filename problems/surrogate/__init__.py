"""Quick stand-ins for the cost of later orders, for searches to minimise."""
