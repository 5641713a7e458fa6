"""What a plugin's screen builds on. The rest of `pipeplan_tui` is private."""

from pipeplan_tui.ui.screens.run_screen import RunScreen

__all__ = ["RunScreen"]
