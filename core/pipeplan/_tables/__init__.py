"""From bytes to text, to sheets, to a table of values. It knows nothing of pipes."""
