"""An entry that hands on a paste of several rows. Textual's own keeps only the first."""

from dataclasses import dataclass

from textual import events
from textual.message import Message
from textual.widgets import Input


class PasteInput(Input):
    @dataclass
    class Rows(Message):
        text: str

    def _on_paste(self, event: events.Paste) -> None:
        text = event.text.replace("\r\n", "\n").replace("\r", "\n")
        if "\n" in text.strip() or "\t" in text.strip():
            event.prevent_default()
            event.stop()
            self.post_message(self.Rows(text))
        else:
            event.text = text.strip("\n")
