"""A plan as an asset management plan, for a board. A module for each of its parts."""
