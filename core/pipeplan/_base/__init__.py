"""What every other folder stands on: errors, events, settings, and the bases of data."""
