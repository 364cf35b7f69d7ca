"""Which orders share a tour: the interface, and a file for each policy."""
