"""From users' files and frames to a problem, and safe writing."""
