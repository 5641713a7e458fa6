"""Made-up registers of any size, with a 30-year study on each."""

import numpy as np

STUDY = """
kind = "renewal"
pipes = "{size}.csv"
horizon = {{ start = 2027, end = 2056 }}
money = {{ currency = "USD", discount_rate = 0.035, budget = {budget} }}
costs = {{ file = "costs.csv", damage_per_break = 25_000 }}
breakage = {{ model = "exponential", rate_per_km = {{ CI = 0.03, default = 0.01 }}, growth = 0.04 }}
interventions.replace = {{ material = "PVC", life = 100 }}
interventions.reline = {{ applies_to = ["CI"], effective_age = 40, life = 50 }}
"""


def write(folder, size):
    random = np.random.default_rng(size)
    laid, length = random.integers(1920, 2025, size), random.lognormal(4.3, 0.7, size).round(1)
    material = np.where(laid < 1968, "CI", np.where(laid < 1992, "DI", "PVC"))
    diameter, factor = random.choice([100, 150, 200, 300], size), random.gamma(2, 0.5, size)
    rows = zip(range(size), laid, material, diameter, length, factor, strict=True)
    text = "".join(",".join(map(str, each)) + "\n" for each in rows)
    header = "id,installed,material,diameter_mm,length_m,break_factor\n"
    (folder / f"{size}.csv").write_text(header + text)
    study = folder / f"{size}.toml"
    study.write_text(STUDY.format(size=size, budget=round(4 * length.sum())))
    return study
