"""What a break costs besides its repair: valves, customers and lost supply."""
