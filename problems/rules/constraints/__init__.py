"""The built-in constraints. Any ``Constraint`` in a file here is found by its name."""
