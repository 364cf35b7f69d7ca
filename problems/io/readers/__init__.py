"""From users' files to a problem."""
