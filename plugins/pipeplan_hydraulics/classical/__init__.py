"""The four methods of Ahn's paper, for one design at a time."""
