"""Helpers that the core and the built-in plugins share. Private, so free to change."""
