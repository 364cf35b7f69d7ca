"""What a plan costs, in full and move by move."""
