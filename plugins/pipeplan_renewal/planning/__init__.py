"""The model as optimizers see it, and the plans that utilities make without one."""
