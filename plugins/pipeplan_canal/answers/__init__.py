"""What a run gives back: the result, its rows, and how it is shown."""
