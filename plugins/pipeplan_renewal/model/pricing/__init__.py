"""Each pipe's cheapest paths at given prices."""
