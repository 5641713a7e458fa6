"""The dialog that picks an input file."""

from textual import on
from textual_fspicker import FileOpen
from textual_fspicker.parts import DirectoryNavigation


class FilePicker(FileOpen):
    """A file geodatabase is a folder, so to open one is to pick it."""

    @on(DirectoryNavigation.Changed)
    def _pick_a_geodatabase(self) -> None:
        folder = self.query_one(DirectoryNavigation).location
        if folder.suffix.lower() == ".gdb" and self.is_active:
            self.dismiss(folder)
