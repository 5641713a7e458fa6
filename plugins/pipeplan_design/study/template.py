"""A commented study to start from: on the user's model, or on the two-loop network."""

import json
from collections.abc import Mapping
from pathlib import Path

from pipeplan import Context, Example, Fault, File, InputError

_PRICES = {
    80: 150,
    100: 170,
    150: 220,
    200: 280,
    250: 350,
    300: 430,
    400: 610,
    500: 830,
    600: 1080,
    800: 1650,
    1000: 2350,
    1200: 3200,
}
_ROUGHNESS = {"H-W": 130, "D-W": 0.05, "C-M": 0.011}
_DRAFT = "draft = true  # the catalogue and the limit are placeholders: put in your own\n"
_STUDY = """\
# The sizes that keep the limits at least cost. Paths are relative to this file.
kind = "design"
title = {title}
{draft}\
network = {network}
catalogue = "catalogue.csv"  # a size of 0 means "not built"
# size = [{pipe}]  # size only these pipes

[money]
currency = "USD"

[limits]
min_pressure_m = {pressure}  # at every junction, at peak demand
# max_pressure_m = 80
# max_velocity_m_s = 2
# nodes = "node-limits.csv"  # node, min_pressure_m, max_pressure_m
# min_resilience = 0.3

# [limits.cases.fire]
# hydrants = [{junction}]
# fire_flow_m3s = 0.025
# min_pressure_m = 14

# [pumps.ID]
# power_kw = [5, 7.5, 11]
# cost_per_kw = 2_000

# [boosters.{pipe}]
# cost_per_m_head = 3_000

# [energy]
# price_per_kwh = 0.15
# years = 30
# discount_rate = 0.04

# [optimizer]
# name = "front"  # cost against resilience; limits.min_resilience then picks a design
# time_limit_s = 30
"""


def start(context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
    if given.keys() - {"network"}:
        raise InputError(
            Fault("a design uses no register or break records", "Give only --network.")
        )
    if given:
        name = given["network"].name
        files = {name: context.read_bytes(str(given["network"]))}
    else:
        name, files = "network.inp", context.registry.find(Example, "two-loop")().files()
    context.inputs.update(files)
    network = context.read_network(File(file=name))
    if given:
        roughness = _ROUGHNESS[network.options.head_loss]
        rows = (f"{size},{price},{roughness}\n" for size, price in _PRICES.items())
        files["catalogue.csv"] = ("diameter_mm,cost_per_m,roughness\n" + "".join(rows)).encode()
        context.warn("The catalogue and the pressure limit are placeholders: put in your own.")
    texts = {
        "title": f"{Path(name).stem}: design",
        "network": name,
        "pipe": network.links[0].id,
        "junction": network.junctions[-1].id,
    }
    quoted = {key: json.dumps(text, ensure_ascii=False) for key, text in texts.items()}
    draft, pressure = (_DRAFT, 20) if given else ("", 30)
    return files | {"study.toml": _STUDY.format(**quoted, draft=draft, pressure=pressure).encode()}
