"""Pipes, prices, loadings and steady states: the data that components work on."""
