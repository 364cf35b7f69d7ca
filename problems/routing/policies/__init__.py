"""The built-in routings. Any ``Routing`` in a file here is found by its name."""
