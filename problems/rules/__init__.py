"""Which plans the floor may carry out: the interface of a constraint, and placing units under the rules."""
