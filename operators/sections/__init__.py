"""A coarse search for large floors: each face chooses a section of an aisle, at a rent that keeps room."""
