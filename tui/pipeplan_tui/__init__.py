"""The command line and the terminal UI. They hold no engineering: each calls the public API and
shows the answer."""
