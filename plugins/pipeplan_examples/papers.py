"""Worked examples, from the figures in the papers' tables."""

# Diameter in mm, length in m, and flow in L/s. The paper's network drawing is lost, so the
# flows are those that give its table 7.
_SIXTEEN = (
    *((600, 3000, 748), (450, 1500, 520), (450, 1500, 172), (150, 300, 51), (400, 1600, 155)),
    *((400, 1100, 103), (400, 1700, 118), (300, 1400, 57), (200, 800, 49), (300, 1100, 114)),
    *((300, 670, 203), (400, 2000, 293), (400, 1500, 199), (400, 1700, 60), (400, 900, 138)),
    (400, 1200, 82),
)
_RELINE = "[interventions.reline]\neffective_age = 5\nmax_pipe_age = 19\n"
_LEAKAGE = (
    "[benefits.leakage]\nprice_per_m3 = 181\nsupply_m3s = 0.748\n"
    "share_now = 0.18\nshare_allowed = 0.10\n"
)
_INFLATION = (
    "construction_inflation = 0.0795\nenergy_inflation = 0.0245\nwater_inflation = 0.0894\n"
)
_CASES = {
    1: ("replacement and pumping", []),
    2: ("with leakage", [_LEAKAGE]),
    3: ("with relining", [_RELINE]),
    4: ("with relining and leakage", [_RELINE, _LEAKAGE]),
    5: ("with relining, leakage and inflation", [_RELINE, _LEAKAGE]),
}


def sixteen_pipes() -> dict[str, bytes]:
    files = {
        f"case{case}{'-budget' if budget else ''}.toml": _case(case, budget)
        for case in _CASES
        for budget in (False, True)
    }
    files["pipes.csv"] = "id,diameter_mm,length_m,flow_m3s,installed,material\n" + "".join(
        f"{number},{size},{length},{flow / 1000},1979,steel\n"
        for number, (size, length, flow) in enumerate(_SIXTEEN, start=1)
    )
    return {name: text.encode() for name, text in files.items()}


def _case(case: int, budget: bool) -> str:
    about, tables = _CASES[case]
    money = "budget = 1_000_000_000\n" if budget else ""
    if case == 5:
        money += _INFLATION
    return "\n".join(
        [
            'kind = "renewal"\n'
            f'title = "Baek et al., case {case}: {about}{", budgeted" if budget else ""}"\n'
            'pipes = "pipes.csv"\n',
            "[horizon]\nstart = 1994\nend = 2014\n",
            f'[money]\ncurrency = "KRW"\ndiscount_rate = 0.14\n{money}',
            '[costs]\nmodel = "korea-1994"\ndamage_per_break = 100_000_000\n',
            '[breakage]\nmodel = "exponential"\nrate_per_km = 0.003882\ngrowth = 0.165\n',
            '[roughness]\nmodel = "monobe"\n',
            "[interventions.replace]\n",
            "[benefits.pumping]\nprice_per_kw_year = 323_770\n",
            *tables,
            # Replacing pipe 1 alone costs more than the budget, so there it cannot be required.
            *([] if budget else ["[limits]\nmust_renew = true\n"]),
        ]
    )


def five_pipes() -> dict[str, bytes]:
    demands = {2: 50, 3: 0, 4: 150}
    lengths_m = {"12": 100, "13": 200, "24": 200, "34": 150, "32": 250}
    sizes_mm = {"12": 100, "13": 150, "24": 150, "34": 200, "32": 200}
    lines = [
        "[TITLE]\nAhn's five pipes, with sizes that give the paper's resistances",
        "[OPTIONS]\nUNITS LPS\n[RESERVOIRS]\n1 200\n[JUNCTIONS]",
        *(f"{node} 0 {demand}" for node, demand in demands.items()),
        "[PIPES]",
        *(f"{pipe} {pipe[0]} {pipe[1]} {m} {sizes_mm[pipe]} 120" for pipe, m in lengths_m.items()),
        "[END]\n",
    ]
    return {"five-pipes.inp": "\n".join(lines).encode()}
