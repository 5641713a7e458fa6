"""The keys at the foot of a screen. Textual's own footer rebuilds a widget for each, too slowly."""

from rich.style import Style
from rich.text import Text
from textual.widget import Widget


class KeyHints(Widget):
    COMPONENT_CLASSES = {"key-hints--key"}

    def on_mount(self) -> None:
        self.auto_links = False  # or every hint would be underlined, in one colour
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.refresh())

    def render(self) -> Text:
        bold, hints = self.get_component_rich_style("key-hints--key", partial=True), []
        active = (each.binding for each in reversed(self.screen.active_bindings.values()))
        for binding in reversed({each.action: each for each in active if each.show}.values()):
            click = Style.from_meta({"@click": f"app.simulate_key({binding.key!r})"})
            key = self.app.get_key_display(binding), bold + click
            hints.append(Text.assemble(key, (f" {binding.description}", click)))
        roomy = sum(hint.cell_len + 2 for hint in hints) <= self.size.width
        return Text("  " if roomy else " ", no_wrap=True).join(hints)
