"""The released kinds of problem, each as a thin view of the one that prices paths."""
