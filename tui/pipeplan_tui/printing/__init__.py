"""How the commands print: tables, warnings, a result's summary and the progress bar."""
