"""What a plan costs: the interface of a term, the shapes of cost, and their sum swap by swap."""
