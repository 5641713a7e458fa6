"""A result as sentences, figures, charts, tables and a map."""
