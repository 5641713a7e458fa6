"""A quick estimate of the plan for another budget or other targets."""
