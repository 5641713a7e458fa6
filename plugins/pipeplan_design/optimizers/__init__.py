"""The methods that a study can name, each of which offers designs to the search."""
