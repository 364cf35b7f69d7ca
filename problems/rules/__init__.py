"""Which plans the floor may carry out."""
