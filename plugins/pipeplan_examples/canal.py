"""The twenty users of Shin and Choi, from their tables 1 and 2."""

# District, x and y in metres, and whether the demand is the high one in cases 2 and 3.
_USERS = (
    *((1, 39160, 2794, 0, 1), (1, 37680, 9059, 0, 0)),
    *((1, 36960, 14664, 1, 0), (1, 37640, 16766, 1, 0)),
    *((1, 38720, 18543, 1, 0), (2, 33500, 17661, 1, 0)),
    *((3, 31080, 4851, 0, 1), (4, 26240, 9282, 0, 0)),
    *((4, 27200, 13755, 0, 0), (4, 28160, 16317, 0, 0)),
    *((5, 23160, 4763, 0, 1), (5, 22080, 13650, 0, 0)),
    *((6, 20560, 2125, 0, 1), (6, 17680, 10542, 0, 0)),
    *((6, 18560, 13419, 0, 0), (6, 18760, 15267, 0, 0)),
    *((7, 17000, 4767, 1, 1), (7, 15120, 19068, 0, 0)),
    *((8, 11840, 1922, 1, 1), (8, 11160, 4863, 1, 1)),
)
_STUDY = """\
# The laterals and the main canal's route, at least lifetime cost. Paths are relative to this file.
kind = "canal"
title = "Twenty users on a hillside"

[users]
file = "users.csv"
columns = { demand_m3s = "demand1_m3s" }  # or demand2_m3s, or demand3_m3s

[terrain]
z0_m = 1000
slope = 0.01  # the ground rises along y
# grid = "terrain.asc"  # in place of those two: ESRI ASCII, or lines of x, y and z
contour_step_m = 10

[source]
x_m = 0
# y_m = 15000  # a fixed intake; by default, the best contour

[money]
currency = "USD"
discount_rate = 0.08
years = 30

# [canal]
# min_slope = 0.0003
# max_slope = 0.004
# seepage_per_km = 0.002
# demand_growth = 0.01

# [costs]
# lining_per_m2 = 30
# energy_per_kwh = 0.07
"""


def twenty_users() -> dict[str, bytes]:
    users = "id,district,x_m,y_m,demand1_m3s,demand2_m3s,demand3_m3s\n" + "".join(
        f"{number},{district},{x},{y},0.15,{0.111 * (1 + second)},{0.111 * (1 + third)}\n"
        for number, (district, x, y, second, third) in enumerate(_USERS, start=1)
    )
    return {"study.toml": _STUDY.encode(), "users.csv": users.encode()}
