"""What a person does with slotopt: commands, reports, comparisons and the planner."""
