import pytest

from design_support import write_design
from support import faults


@pytest.mark.parametrize(
    ("sections", "said"),
    [
        ({"size": ["P9"]}, "no pipe P9"),
        ({"limits": {}}, "limits.min_pressure_m: this is missing"),
        ({"pumps": {"U": {"power_kw": [1], "cost_per_kw": 1}}}, "no pump U"),
    ],
)
def test_bad_settings_are_explained(sections, said):
    assert said in faults(write_design(**sections))[0]
