"""Valve segments, and the customers that each cuts off."""
