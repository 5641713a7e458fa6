"""A folder for each thing that a user asks of a study, with its rows, words and charts."""
