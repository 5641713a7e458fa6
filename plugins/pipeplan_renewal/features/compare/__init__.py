"""`compare`, for plans whose years or registers differ."""
