"""The keys of a renewal study's file, a module for each of its tables."""
