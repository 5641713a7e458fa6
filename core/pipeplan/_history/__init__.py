"""Questions about stored runs: compare, explain, export, and try under uncertainty."""
