"""Text that the commands and the UI share: what users type, and what is safe to show them."""
