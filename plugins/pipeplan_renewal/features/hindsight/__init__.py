"""What this way of planning would have done on a utility's own past."""
