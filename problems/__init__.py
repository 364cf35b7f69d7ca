"""What is solved: orders, items, floors, rules, objectives and their readers."""
