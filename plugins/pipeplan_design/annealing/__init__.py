"""The annealing engine: chains of designs, their moves, and the schedule that cools them."""
