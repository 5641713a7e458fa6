"""Reads a utility's own files: its pipe register and its break log."""
