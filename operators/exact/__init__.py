"""Proofs: a lower bound, branch and bound, a programme for one pick line, and a model for HiGHS."""
