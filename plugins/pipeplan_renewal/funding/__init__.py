"""The options that a board chooses from: what each misses, and their table."""
