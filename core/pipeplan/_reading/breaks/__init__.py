"""The break log: its columns, its dates, and the pipe that each break belongs to."""
