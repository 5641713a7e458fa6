"""What a run answers: its result, and the view that screens and exporters draw."""
