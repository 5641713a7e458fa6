"""Answers as sentences, tables, charts and maps."""
