"""Paths that may come from another system: with a task, or from a shared store."""

import re
from pathlib import Path


def path_from(anywhere: str) -> Path:
    """With its name and folder, also where Windows's backslashes would be letters of a name."""
    on_windows = re.match(r"[A-Za-z]:\\|\\\\", anywhere)
    return Path(anywhere.replace("\\", "/") if on_windows else anywhere)
