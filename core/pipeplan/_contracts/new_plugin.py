"""Writes a new plugin package."""

import os
import re
from importlib.resources import files
from pathlib import Path
from string import Template

from pipeplan._base.file_writing import write_new
from pipeplan._contracts.registry import API


def new_plugin(folder: str | os.PathLike[str]) -> Path:
    """An installable package, named after its folder, with one component and its tests."""
    name = (
        re.sub(r"[^a-z0-9]+", "-", Path(folder).resolve().name.lower())
        .removeprefix("pipeplan")
        .strip("-")
        or "mine"
    )
    module = f"pipeplan_{name.replace('-', '_')}_plugin"
    places = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "plugin.py": f"{module}/__init__.py",
        "test.py": "tests/test_plugin.py",
    }
    texts = {
        place: Template(
            files(__package__).joinpath("plugin_template", f"{source}.txt").read_text("utf-8")
        ).substitute(name=name, module=module, api=API)
        for source, place in places.items()
    }
    write_new(Path(folder), {place: text.encode() for place, text in texts.items()})
    return Path(folder) / places["plugin.py"]
