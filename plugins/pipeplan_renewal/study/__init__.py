"""The component that puts the rest together, and the template of a new study."""
