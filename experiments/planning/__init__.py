"""One run: the search, its holdout, its move list and its figures."""
