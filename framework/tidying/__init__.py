"""What the run does after every search: it takes back idle moves, and shortens the cycles of the rest."""
