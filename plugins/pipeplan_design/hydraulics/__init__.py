"""Whether designs keep the limits: quickly for many at once, and by EPANET for the last word."""
