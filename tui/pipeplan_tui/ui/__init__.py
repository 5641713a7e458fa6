"""The terminal UI. It calls the same API as the commands, and draws each result's own view."""
