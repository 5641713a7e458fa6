from pathlib import Path

import pytest

from ui_driver import journey, opened

MAINS = """\
id,installed,material,diameter_mm,length_m,wkt
A,1950,CI,150,200,"LINESTRING (500000 4600000, 500200 4600000)"
B,1960,CI,100,200,"LINESTRING (500000 4600100, 500200 4600100)"
"""
LOG = "Reported,Easting,Northing\n2019-05-01,500050,4600003\n2020-12-30,500090,4600050\n"


@pytest.mark.slow
@journey
async def test_a_new_study_from_breaks_by_position_shows_them_on_its_map():
    Path("mains.csv").write_text(MAINS)
    Path("log.csv").write_text(LOG)
    async with opened(size=(120, 50)) as user:
        await user.sees("no studies")
        await user.press("n", until="Step 1")
        await user.fill("pipes", "mains.csv")
        await user.fill("breaks", "log.csv")
        await user.press("ctrl+n", until="Step 2")
        for step in range(3, 11):
            await user.press("ctrl+n", until=f"Step {step}")
        await user.sees("1 matched, 0 doubtful, 1 unmatched")
        user.app.screen.query_one("#guide Button").focus()
        await user.press("enter", until="Run 1: ")
        await user.press("4", until="Year of works")
        await user.press("l", "l", until=r"unmatched \(1\).* matched \(1\)")
        await user.press("enter", until="no main is within 30 m")
