"""Worked design examples, from the figures in the papers' tables. Their maps are our sketches."""

from collections.abc import Mapping

_Nodes = Mapping[int, tuple[float, float, float, float]]  # ground, demand, x, y; the source first


def two_loop() -> dict[str, bytes]:
    nodes = {1: (210, 0, 2, 2), 2: (150, 100, 1, 2), 3: (160, 100, 0, 2), 4: (155, 120, 1, 1)}
    nodes |= {5: (150, 270, 0, 1), 6: (165, 330, 1, 0), 7: (160, 200, 0, 0)}
    ends = dict(zip("12345678", ("12", "23", "24", "45", "46", "67", "35", "57"), strict=True))
    inches = 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24
    prices = 2, 5, 8, 11, 16, 23, 32, 50, 60, 90, 130, 170, 300, 550
    return _files(
        'title = "Two-loop"\n\n[money]\ncurrency = "units"\n\n[limits]\nmin_pressure_m = 30\n',
        _model(nodes, ends, "UNITS CMH"),
        {size * 25.4: price for size, price in zip(inches, prices, strict=True)},
    )


def branched() -> dict[str, bytes]:
    nodes = {0: (100, 0, 0, 1), 1: (100, 0, 1, 1), 2: (100, 0, 2, 1), 3: (110, 100, 2, 2)}
    nodes |= {4: (100, 0, 3, 1), 5: (100, 0, 4, 1), 6: (110, 100, 5, 1), 7: (110, 100, 3, 0)}
    ends = {"-".join(pair): pair for pair in ("01", "12", "23", "24", "45", "56", "47")}
    return _files(
        'title = "Kim\'s seven pipes"\n\n[money]\ncurrency = "KRW"\n\n'
        "[hydraulics]\nfriction_factor = 0.02\n\n[limits]\nmin_pressure_m = 5\n\n"
        '[boosters."0-1"]\ncost_per_m_head = 3_500_000\n\n[optimizer]\nname = "split-pipe"\n',
        _model(nodes, ends, "UNITS LPS"),
        {200: 15760, 250: 20290, 300: 24790, 350: 35830, 400: 44520},
    )


def _model(nodes: _Nodes, ends: Mapping[str, str], units: str) -> str:
    (source, (head, *_)), *junctions = nodes.items()
    lines = [
        "[JUNCTIONS]",
        *(f"{name} {ground} {demand}" for name, (ground, demand, *_) in junctions),
        f"[RESERVOIRS]\n{source} {head}\n[PIPES]",
        *(f"{name} {pair[0]} {pair[1]} 1000 400 130" for name, pair in ends.items()),
        f"[OPTIONS]\n{units}\n[COORDINATES]",
        *(f"{name} {1000 * x} {1000 * y}" for name, (*_, x, y) in nodes.items()),
        "[END]\n",
    ]
    return "\n".join(lines)


def _files(study: str, model: str, prices: Mapping[float, float]) -> dict[str, bytes]:
    start = 'kind = "design"\nnetwork = "network.inp"\ncatalogue = "catalogue.csv"\n'
    rows = "".join(f"{size:g},{price}\n" for size, price in prices.items())
    texts = {
        "study.toml": start + study,
        "network.inp": model,
        "catalogue.csv": f"diameter_mm,cost_per_m\n{rows}",
    }
    return {name: text.encode() for name, text in texts.items()}
