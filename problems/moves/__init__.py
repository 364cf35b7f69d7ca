"""The way from one layout to another, as short jobs after each of which the rules hold."""
