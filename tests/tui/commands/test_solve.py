import json
from pathlib import Path

import pytest

from support import NETWORK, command


def test_solve_gives_null_where_cut_off():
    Path("net.inp").write_text(NETWORK + "[JUNCTIONS]\nLost 0 1\n")
    solved = json.loads(command("solve", "net.inp", "--json").stdout)
    assert solved["nodes"]["Lost"] == {"head_m": None, "pressure_m": None}
    assert solved["nodes"]["A"]["head_m"] - solved["nodes"]["A"]["pressure_m"] == pytest.approx(10)
    assert solved["links"]["P1"]["flow_m3s"] == pytest.approx(0.015)
    assert "Converged" in command("solve", "net.inp").stdout
