"""The built-in batchings. Any ``Batching`` in a file here is found by its name."""
