"""A small design study for tests to vary."""

from pathlib import Path

from support import NETWORK, toml

PRICES = {80: 20, 100: 26, 150: 41, 200: 70}
QUICK = {"optimizer.effort_s": 0.1}


def write_design(model=NETWORK, **sections):
    Path("net.inp").write_text(model)
    Path("sizes.csv").write_text(
        "diameter_mm,cost_per_m\n" + "".join(f"{d},{c}\n" for d, c in PRICES.items())
    )
    study = {
        "kind": "design",
        "network": "net.inp",
        "catalogue": "sizes.csv",
        "money": {"currency": "EUR"},
    }
    study |= {"limits": {"min_pressure_m": 20}} | sections
    Path("study.toml").write_text("".join(f"{k} = {toml(v)}\n" for k, v in study.items()))
    return "study.toml"
