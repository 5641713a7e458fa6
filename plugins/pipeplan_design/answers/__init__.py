"""What a run gives back: the result, its rows, and the network to export."""
