"""One reader and one writer for every table that users supply or receive."""
