"""The keys at the foot of a screen. Textual's own footer rebuilds a widget for each, too slowly."""

from rich.style import Style
from rich.text import Text
from textual.geometry import Size
from textual.widget import Widget

from pipeplan_tui.ui.widgets.wrapping import wrapped


class KeyHints(Widget):
    COMPONENT_CLASSES = {"key-hints--key"}

    def on_mount(self) -> None:
        self.auto_links = False  # or every hint would be underlined, in one colour
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self._renew())

    def _renew(self) -> None:
        self.refresh(layout=len(self._lines(self.size.width)) != self.size.height)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._lines(width))

    def render(self) -> Text:
        return Text("\n", no_wrap=True).join(self._lines(self.size.width))

    def _lines(self, width: int) -> list[Text]:
        """As many as it takes to keep every key in sight."""
        bold, hints = self.get_component_rich_style("key-hints--key", partial=True), []
        active = (each.binding for each in reversed(self.screen.active_bindings.values()))
        for binding in reversed({each.action: each for each in active if each.show}.values()):
            click = Style.from_meta({"@click": f"app.simulate_key({binding.key!r})"})
            key = self.app.get_key_display(binding), bold + click
            hints.append(Text.assemble(key, (f" {binding.description}", click)))
        return wrapped(hints, width)
