"""The gradient method, compiled, for many designs at a time."""
