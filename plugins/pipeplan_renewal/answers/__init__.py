"""What there is to say about a plan, as data: its tables, reasons and uncertainty."""
