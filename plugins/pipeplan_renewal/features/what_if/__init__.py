"""What a stored plan would become with another budget or other targets, without planning it."""
