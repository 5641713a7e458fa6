"""A result's map, with zoom and pan, by layer and year."""

from dataclasses import dataclass

import numpy as np
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.message import Message

from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.ui.models.map_geometry import MapGeometry
from pipeplan_tui.ui.widgets.braille_canvas import BrailleCanvas
from pipeplan_tui.ui.widgets.cached_drawing import CachedDrawing
from pipeplan_tui.ui.widgets.wrapping import wrapped

_RAMPS = {
    True: ("#4b5560", "#3f7fb5", "#45c0c9", "#e8d44d", "#f5923e", "#ff4f5e"),
    False: ("#b3bbc4", "#6aa9d8", "#15808d", "#9c8200", "#d45f00", "#b00020"),
}


class MapView(CachedDrawing, can_focus=True):
    BINDINGS = [
        Binding(
            "plus,equals_sign",
            "zoom(2)",
            "Zoom",
            show=False,
            key_display="+ -",
            tooltip="Map: zoom; the arrows move it",
        ),
        Binding("minus", "zoom(0.5)", show=False),
        Binding("left", "pan(-1, 0)", show=False),
        Binding("right", "pan(1, 0)", show=False),
        Binding("up", "pan(0, -1)", show=False),
        Binding("down", "pan(0, 1)", show=False),
        Binding("l", "layer", "Layer", show=False, tooltip="Map: colour it by something else"),
        Binding(
            "right_square_bracket",
            "year(1)",
            "Year",
            show=False,
            key_display="[ ]",
            tooltip="Map: step through the years",
        ),
        Binding("left_square_bracket", "year(-1)", show=False),
        Binding("0", "fit", "Fit", show=False, tooltip="Map: show all of it"),
        Binding(
            "d",
            "digits",
            "Digits",
            show=False,
            tooltip="Map: show each band as a digit, not by colour",
        ),
        Binding(
            "enter",
            "pick",
            "Pick",
            show=False,
            tooltip="Map: pick what is nearest the centre; a click picks too",
        ),
    ]

    @dataclass
    class Picked(Message):
        item: str

    def __init__(self, geometry: MapGeometry) -> None:
        super().__init__()
        self._geometry, self._plan = geometry, geometry.plan
        self._centre, self._zoom, self._dragged = geometry.extent / 2, 1.0, False
        self._layer = 0
        self._year = max(len(self._plan.years) - 1, 0)
        self._picked = -1
        self._digits = False
        self._above, self._rows = 1, 1  # the lines of the title, and of the drawing

    def on_mount(self) -> None:
        self._digits = self.app.no_color

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return {"year": bool(self._plan.years), "layer": len(self._plan.layers) > 1}.get(
            action, True
        )

    def _dots(self) -> np.ndarray:
        return np.maximum([2 * self.size.width, 4 * self._rows], 4)

    def _scale(self) -> float:
        return float(self._zoom * ((self._dots() - 2) / self._geometry.extent).min())

    def _drawn(self) -> slice:
        """The segments of the features that this layer has."""
        features = len(self._plan.layers[self._layer].frames[0])
        return slice(int(np.searchsorted(self._geometry.feature, features)))

    def lines(self) -> list[list[Segment] | Text]:
        geometry, layer = self._geometry, self._plan.layers[self._layer]
        frame = np.frombuffer(
            layer.frames[min(self._year, len(layer.frames) - 1)].encode(), np.uint8
        )
        ink = np.maximum(frame.astype(np.intp) - ord("0") + 1, 0)
        counts = np.bincount(ink, minlength=len(layer.bands) + 1)
        bands = len(layer.bands)
        ramp = _RAMPS[self.app.current_theme.dark]
        styles = [
            Style(color=ramp[0]),
            *(Style(color=ramp[1 + round(4 * n / max(bands - 1, 1))]) for n in range(bands)),
            Style(bold=True, reverse=True),
        ]
        signs = ["", *(str(bands - n) for n in range(bands)), ""]
        ink[self._picked if 0 <= self._picked < len(ink) else slice(0)] = bands + 1
        names = (layer.other, *layer.bands)
        keys = [
            Text.assemble(
                (f"{signs[n] or '·'}━", styles[n]),
                plain(f" {names[n]} ({counts[n]:,})"),
            )
            for n in range(bands, -1, -1)
            if n or counts[0]
        ]
        hints = [
            "+- zoom",
            *(["l layer"] if len(self._plan.layers) > 1 else []),
            *(["[] year"] if self._plan.years else []),
            "d digits",
        ]
        year = f", {self._plan.years[self._year]}" if self._plan.years else ""
        title = plain(layer.title + year, "bold")
        top = wrapped([title, *(Text(hint, "dim") for hint in hints)], self.size.width)
        legend = wrapped(keys, self.size.width)
        self._above, self._rows = len(top), max(self.size.height - len(top) - len(legend), 1)
        dots = BrailleCanvas(self.size.width, self._rows)
        drawn = self._drawn()
        dots.draw(
            (geometry.segments[drawn] - np.tile(self._centre, 2)) * self._scale()
            + np.tile(self._dots() / 2, 2),
            ink[geometry.feature[drawn]],
        )
        if self._zoom > 1:
            dots.letters[dots.height // 8, dots.width // 4] = "+"
        return [*top, *dots.rows(styles, signs if self._digits else ()), *legend]

    def show(self, item: str) -> None:
        self._picked = self._geometry.place.get(item, -1)
        has_it = [self._picked < len(layer.frames[0]) for layer in self._plan.layers]
        if any(has_it) and not has_it[self._layer]:
            self._layer = has_it.index(True)
        if len(own := self._geometry.segments[self._geometry.feature == self._picked]):
            self._centre = own.reshape(-1, 2).mean(axis=0)
            self._zoom = max(self._zoom, len(self._plan.ids) ** 0.5 / 10)
        self.redraw()

    def action_zoom(self, by: float) -> None:
        self._zoom = min(max(self._zoom * by, 1), 2000)
        self.action_fit() if self._zoom == 1 else self.redraw()

    def action_pan(self, east: float, south: float) -> None:
        moved = self._centre + np.array([east, south]) * self._dots() / 8 / self._scale()
        self._centre = np.clip(moved, 0, self._geometry.extent)
        self.redraw()

    def action_fit(self) -> None:
        self._centre, self._zoom = self._geometry.extent / 2, 1.0
        self.redraw()

    def action_layer(self) -> None:
        self._layer = (self._layer + 1) % len(self._plan.layers)
        self.redraw()

    def action_year(self, step: int) -> None:
        self._year = (self._year + step) % len(self._plan.years)
        self.redraw()

    def action_digits(self) -> None:
        self._digits = not self._digits
        self.redraw()

    def action_pick(self, offset: np.ndarray | int = 0) -> None:
        start, end = np.split(
            self._geometry.segments[self._drawn()] - np.tile(self._centre + offset, 2), 2, axis=1
        )
        step = end - start
        along = np.clip(-(start * step).sum(axis=1) / ((step**2).sum(axis=1) + 1e-30), 0, 1)
        self._picked = int(
            self._geometry.feature[np.hypot(*(start + along[:, None] * step).T).argmin()]
        )
        self.post_message(self.Picked(self._plan.ids[self._picked]))
        self.redraw()

    def on_mouse_down(self) -> None:
        self._dragged = False

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button == 1 and (event.delta_x or event.delta_y):
            self._dragged = True
            self.action_pan(*(-8 * np.array([2 * event.delta_x, 4 * event.delta_y]) / self._dots()))

    def on_click(self, event: events.Click) -> None:
        if not self._dragged:
            self.action_pick(
                (np.array([2 * event.x + 1, 4 * (event.y - self._above) + 2]) - self._dots() / 2)
                / self._scale()
            )

    def on_mouse_scroll_up(self) -> None:
        self.action_zoom(1.25)

    def on_mouse_scroll_down(self) -> None:
        self.action_zoom(0.8)
