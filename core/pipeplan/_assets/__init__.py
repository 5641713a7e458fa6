"""What a utility owns: its table, what is joined to it, and its place in the hydraulic model."""
