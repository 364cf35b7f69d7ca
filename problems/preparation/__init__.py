"""What derives from a whole problem before a search: faces, the holdout split and ranked plans."""
