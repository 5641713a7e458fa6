"""From an input file's text to a network, with a file for each family of sections."""
