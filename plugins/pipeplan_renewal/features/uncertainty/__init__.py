"""How a plan fares when its inputs are drawn from ranges."""
