"""Tabu search: a dense kernel for quadratic costs, and a listed one for any other."""
