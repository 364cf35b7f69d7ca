"""Result folders: what ``--out`` writes, and other commands read. Each change is all or nothing."""
