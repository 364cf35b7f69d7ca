"""How a search is run: strategies, budgets and results."""
