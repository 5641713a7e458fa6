"""The register's columns: which is which, and what their values mean."""
