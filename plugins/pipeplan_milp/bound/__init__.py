"""The relaxation, whose prices give the lower bound."""
