"""Paths, and what follows from them, as arrays. No files and no wording."""
