"""A planner's own programme, beside the optimizer's plan."""
