"""Known answers for a made-up town, from separate code."""

from pathlib import Path

from pytest import approx

EIGHT_PIPES = Path(__file__).with_name("town") / "eight-pipes.toml"
EIGHT_PIPES_COST = 160_986.77
EIGHT_PIPES_WORKS = [
    ("M3", "protect", 2087),
    ("M3", "replace", 2112),
    ("M4", "protect", 2042),
    ("M4", "replace", 2067),
    ("M5", "burst", 2027),
    ("M6", "reline", 2057),
    ("M6", "burst", 2097),
    ("M7", "protect", 2061),
    ("M7", "replace", 2086),
    ("M8", "burst", 2045),
]
NO_WORKS = {
    (2027, "backlog_km"): approx(19.748, abs=0.001),
    (2027, "backlog"): approx(11_495_816, abs=1),
    (2027, "ivi"): approx(0.3977, abs=0.0001),
    (2060, "backlog_km"): approx(75.784, abs=0.001),
    (2060, "ivi"): approx(0.1126, abs=0.0001),
}
NEED = {2027: 1_102_105, 2037: 1_266_087, 2077: 1_381_789, 2126: 1_043_258}
