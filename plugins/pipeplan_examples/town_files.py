"""The demo town as the files that a utility would have."""

from pipeplan_examples.town import RECORDS, TANK, WORKS, Corner, Town

_SEED = 1
_DAY = (
    "0.45 0.4 0.38 0.4 0.55 0.85 1.4 1.75 1.6 1.25 1.1 1.05 "
    "1.05 1 0.95 0.95 1.1 1.35 1.55 1.45 1.2 0.95 0.72 0.55"
)
_COSTS = """\
diameter_mm,replace_per_m,reline_per_m,repair_per_break
100,380,210,6000
150,450,240,7000
200,540,280,8500
300,760,380,12000
"""
_STUDY = """\
# A made-up town. Change any figure and run it again.
kind = "renewal"
title = "Millbrook: 50-year renewal plan"
network = "town.inp"
pipes = {{ file = "pipes.csv", columns = {{ group = "street" }} }}  # a street is one project
valves = "valves.csv"
breaks = {{ file = "breaks.csv", since = {since}, until = {until} }}

[horizon]
start = {start}
end = {end}
whole_life = true  # a pipe may have several works, and costs count long after the end
keep_lives = true  # after the end too, no pipe outlives its service life

[money]
currency = "USD"
discount_rate = 0.035
budget = 950_000  # a year: about the least with which a plan is found that keeps every limit
spend_at_least = 0.9  # of each year's budget, so that the work is steady

[costs]
model = "table"
file = "costs.csv"
per_project = 10_000  # setting up in a street
damage_per_break = 6_000  # flooding and traffic

[consequence.customers]
hours = 8  # without water, after a break
price_per_hour = 60  # for each customer, homes and businesses alike
critical_weight = 200  # the hospital and the care home each count as this many

[breakage]
model = "fitted"  # learnt from the break records
min_growth = 0.01  # beyond them, each year adds at least 1 % of today's rate

[roughness]
model = "linear"
loss_per_year = {{ CI = 0.9, AC = 0.1, DI = 0.3, PVC = 0 }}
floor = 50

[service_life]
years = {{ CI = 100, AC = 75, DI = 85, PVC = 90 }}

[interventions.replace]
material = "PVC"
roughness = 148
life = 90

[interventions.reline]
applies_to = ["CI"]
max_pipe_age = 100
effective_age = 40
roughness = 135
life = 50

[projects]  # in the first ten years, each street is dug once
min_length_m = 50
one_method = true
join_short = true

[limits]
min_pressure_m = 25
hours = 24  # every year is simulated for a day
demand_factor = 1.5  # the hottest day

[targets.backlog_km]  # the length that is past its service life
max = "today"
allow_for_dear_mains = true

[optimizer]
gap = 0.01  # stop once no plan can be over 1 % cheaper; take this out to name another optimizer
"""


def town_files(seed: int = _SEED) -> dict[str, bytes]:
    town = Town(seed)
    start = RECORDS[-1] + 1
    log = sorted((date, main.id) for main in town.mains for date in main.breaks)
    files = {
        "study.toml": _STUDY.format(
            start=start, end=start + 49, since=RECORDS[0], until=RECORDS[-1]
        ),
        "town.inp": _model(town),
        "pipes.csv": "id,street,district,installed,material,diameter_mm,length_m,customers,"
        "critical_customers\n"
        + "".join(
            f"{m.id},{m.street},{m.district},{m.installed},{m.material},{m.diameter_mm},"
            f"{m.length_m},{m.customers},{m.critical_customers}\n"
            for m in town.mains
        )
        + "Riser,Beacon Reservoir,Beacon Heights,1988,DI,300,180,0,0\n",
        "valves.csv": "link,node\n"
        + "".join(f"{main.id},{_junction(corner)}\n" for main, corner in town.valves)
        + f"Riser,{_junction(TANK)}\n",
        "breaks.csv": "pipe,date\n" + "".join(f"{p},{y}-{m:02}-{d:02}\n" for (y, m, d), p in log),
        "costs.csv": _COSTS,
    }
    return {name: text.encode() for name, text in files.items()}


def _junction(corner: Corner) -> str:
    return f"J{corner[0]:02}{corner[1]:02}"


def _model(town: Town) -> str:
    name = _junction
    (x, y), (tank_x, tank_y) = town.position[WORKS], town.position[TANK]
    works, tank = name(WORKS), name(TANK)
    lines = [
        "[TITLE]\nMillbrook, a made-up town",
        "\n[JUNCTIONS]\n;ID Elevation Demand",
        *(f"{name(c)} {town.ground_m[c]} {town.demand_lps[c]}" for c in town.position),
        "\n[RESERVOIRS]\nWorks 40",
        "\n[TANKS]\n;ID Elevation Level Min Max Diameter\nBeacon 108 5 0.5 6 44",
        "\n[PIPES]\n;ID From To Length Diameter Roughness",
        *(
            f"{m.id} {name(m.ends[0])} {name(m.ends[1])} {m.length_m} {m.diameter_mm} {m.roughness}"
            for m in town.mains
        ),
        f"Riser Beacon {tank} 180 300 130",
        f"\n[PUMPS]\nHighLift Works {works} HEAD Duty",
        "\n[CURVES]\nDuty 0 92\nDuty 200 80\nDuty 340 55",
        f"\n[PATTERNS]\nDay {_DAY}",
        "\n[CONTROLS]\nLINK HighLift CLOSED AT CLOCKTIME 1 AM",
        "LINK HighLift OPEN AT CLOCKTIME 4 AM",
        "\n[TIMES]\nDURATION 24:00",
        "\n[OPTIONS]\nUNITS LPS\nHEADLOSS H-W\nPATTERN Day",
        "\n[COORDINATES]",
        *(f"{name(corner)} {east} {north}" for corner, (east, north) in town.position.items()),
        f"Works {x - 150:.1f} {y}\nBeacon {tank_x + 110:.1f} {tank_y + 140:.1f}",
        "\n[END]\n",
    ]
    return "\n".join(lines)
