"""Lower bounds, and a mixed-integer model on HiGHS."""
