"""From a stored plan and newer files to the next year's study."""
