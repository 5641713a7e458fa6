"""From a changed network back to the user's own text."""
