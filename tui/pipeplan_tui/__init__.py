"""The commands. They hold no engineering: each calls the public API and shows the answer."""
