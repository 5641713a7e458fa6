"""Whole screens and dialogs, with what their keys do. They open each other by `Navigator`."""
