"""Every figure that is shown, worked out once. The summary, the UI and the report word them."""
