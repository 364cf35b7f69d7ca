"""Compiling with numba: kernels, their cache, and the records that they read."""
