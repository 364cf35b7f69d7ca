"""How a permutation changes: moves, genetic operators and compiled search loops."""
