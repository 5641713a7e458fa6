"""Small seeded models in any units, with rules and controls as people write them."""

import random

# Litres a second in each unit, and metres of water in each.
FLOWS = {"CFS": 28.317, "GPM": 0.06309, "MGD": 43.81, "IMGD": 52.62, "AFD": 14.28, "LPS": 1}
FLOWS |= {"LPM": 1 / 60, "MLD": 11.57, "CMH": 1 / 3.6, "CMD": 1 / 86.4, "CMS": 1000}
PRESSURES = {"PSI": 0.7034, "KPA": 0.102, "METERS": 1, "BAR": 10.2, "FEET": 0.3048}


def random_model(flow, seed):
    rng = random.Random(f"{flow} {seed}")
    pick, us = lambda *choices: rng.choice(choices), list(FLOWS).index(flow) < 5
    pressure, law = pick(None, *PRESSURES), pick("H-W", "H-W", "D-W", "C-M")

    def scaled(unit):
        return lambda low, high=None: f"{rng.uniform(low, high or low) / unit:.6g}"

    q, m, mm = scaled(FLOWS[flow]), scaled(0.3048 if us else 1), scaled(25.4 if us else 1)
    p = scaled(PRESSURES[pressure or ("PSI" if us else "METERS")])
    rough = {"H-W": 110, "D-W": 0.5, "C-M": 0.012}[law]
    valve, setting = pick(
        ("PRV", lambda: p(30, 48)),
        ("PRV", lambda: p(30, 48)),
        ("PBV", lambda: p(2, 9)),
        ("FCV", lambda: q(1, 5)),
        ("TCV", lambda: pick(5, 80, 300)),
    )

    def time():
        return pick("7:20", "4.1", "13", "9.33333", "250 MIN", "5:10 AM", "4:40 PM", "12 PM")

    def premise():
        than = pick("<", ">", "<=", ">=", "ABOVE", "BELOW")
        same = pick("IS", "=", "==", "NOT", "<>")
        return pick(
            f"TANK T LEVEL {than} {m(2.5, 4)}",
            f"NODE T {pick('HEAD', 'GRADE')} {than} {m(64.5, 66)}",
            f"TANK T PRESSURE {than} {p(2.5, 4)}",
            f"TANK T {pick('FILLTIME', 'DRAINTIME')} {than} {rng.uniform(5, 20):.2f}",
            f"JUNCTION B PRESSURE {than} {p(49, 51)}",
            f"JUNCTION E DEMAND {than} {q(3, 9)}",
            f"SYSTEM DEMAND {than} {q(8, 20)}",
            f"PUMP U FLOW {pick(than, same)} {pick(0, 0.0005, 0.002, 0.1)}",
            f"LINK P2 FLOW {than} {q(2, 12)}",
            f"PUMP U STATUS {same} {pick('OPEN', 'opened', 'CLOSED')}",
            f"VALVE V STATUS {same} ACTIVE",
            f"VALVE V SETTING {than} {setting()}",
            f"SYSTEM {pick('TIME', 'CLOCKTIME')} {pick(than, '=')} {time()}",
        )

    def action():
        return pick(
            f"PUMP U STATUS {pick('IS', '=')} {pick('OPEN', 'OPENED', 'CLOSED')}",
            f"PUMP U {pick('SPEED', 'SETTING', 'STATUS')} IS {pick(0, 0.95, 1.1)}",
            f"VALVE V {pick('SETTING', 'STATUS')} {pick('IS', '==', 'TO')} {setting()}",
            f"VALVE V STATUS IS {pick('OPEN', 'ACTIVE')}",
            f"PIPE P6 {pick('STATUS IS CLOSED', 'STATUS IS OPEN', 'SETTING IS 0')}",
        )

    def rule(name):
        return (
            f"RULE {name}\nIF {premise()}\n"
            + pick("", "", f"AND {premise()}\n", f"OR {premise()}\n")
            + f"THEN {action()}\n{pick('', f'AND {action()}')}\n{pick('', f'ELSE {action()}')}\n"
            + pick("", f"PRIORITY {pick(1, 2, 3)}\n")
        )

    def control():
        does = pick("U OPEN", "U CLOSED", "U 0.97", "P6 CLOSED", "P6 1", f"V {setting()}")
        return pick(
            f"LINK {does} AT {pick('TIME', 'CLOCKTIME')} {time()}",
            f"LINK {does} IF NODE T {pick('ABOVE', 'BELOW')} {m(2.5, 4)}",
            f"LINK P6 CLOSED IF NODE C BELOW {p(44, 50)}",
        )

    curve = pick(f"lift {q(20)} {m(50)}", f"lift 0 {m(66)}\nlift {q(20)} {m(50)}\nlift {q(35)} 9")
    return f"""\
[JUNCTIONS]
A {m(10)} 0
B {m(15)} {q(4, 8)} {pick("day", "")}
C {m(15)} {pick(0, q(-3, -1))} {pick("swing", "")}
D {m(5)} 0
E {m(12)} {q(3, 6)} day
[RESERVOIRS]
R {m(20)} {pick("", "tide")}
[TANKS]
T {m(62)} {m(3.2)} {m(0.2)} {m(7)} {m(26)} 0 {pick("", "shape", "* YES")}
[PIPES]
P1 A B {m(900)} {mm(200)} {rough} 2
P2 B T {m(700)} {mm(200)} {rough}
P3 B C {m(500)} {mm(150)} {rough}
P4 D E {m(900)} {mm(125)} {rough} 5
P5 C E {m(2500)} {mm(80)} {rough}
P6 B C {m(600)} {mm(100)} {rough}
[PUMPS]
U R A HEAD lift {pick("", "", "SPEED 1.05", "SPEED 0", "PATTERN tide")}
[VALVES]
V C D {mm(150)} {valve} {setting()}
[DEMANDS]
{pick("", f"B {q(6, 9)} day{chr(10)}B {q(-3, -1)} day")}
[STATUS]
{pick("", "", "U CLOSED", "U 0.98", "V OPEN", f"V {setting()}")}
[EMITTERS]
{pick("", f"E {q(0.1, 0.3)}")}
[LEAKAGE]
{pick("", "P3 2 0.02")}
[CURVES]
{curve}
shape 0 0
shape {m(3)} {50000 if us else 1400}
shape {m(8)} {160000 if us else 4500}
[PATTERNS]
day 0.5 0.4 0.8 1.6 1.1 1 0.9 1.9 1.2 0.6
{pick("1", "other")} 1.2 0.7 1
swing 1 -0.5 0.4
tide 1 1.04 0.97
[CONTROLS]
{control()}
{control()}
[RULES]
{"".join(map(rule, "abc"))}
[TIMES]
DURATION 24
HYDRAULIC TIMESTEP {pick("1:00", "0:40", "2")}
PATTERN TIMESTEP {pick("2:00", "90 MIN")}
PATTERN START {pick(0, "3:30")}
REPORT TIMESTEP {pick(0, 1, 3)}
{pick("", "RULE TIMESTEP 0:10")}
START CLOCKTIME {pick("12 AM", "5:10 AM", "15:00")}
[OPTIONS]
UNITS {flow}
HEADLOSS {law}
{f"PRESSURE {pressure}" if pressure else ""}
SPECIFIC GRAVITY {pick(1, 1, 1.03)}
VISCOSITY {pick(1, 1.4)}
EMITTER EXPONENT {pick(0.5, 0.6)}
{pick("", "DEMAND MULTIPLIER 1.15", "DEMAND_MULTIPLIER 1.15")}
{pick("", "", f"DEMAND MODEL PDA{chr(10)}REQ PRESSURE {p(45)}")}
"""
