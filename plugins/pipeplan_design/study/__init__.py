"""The design study kind: reading its files into a problem, and a template to start from."""
