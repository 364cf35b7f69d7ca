"""The search behind ``--choose-faces``: annealing on the item in each slot, with any number of faces each."""
