"""The options that a board chooses from, each planned for its own aim."""
