"""What plugs in: the base of all parts, their parameters, and how they are named and found."""
