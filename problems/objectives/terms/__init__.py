"""The built-in cost terms. Any ``Term`` in a file here is found by its name."""
