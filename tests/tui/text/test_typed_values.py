import pytest

from pipeplan_tui.text.typed_values import format_value, parse_value


@pytest.mark.parametrize(
    "value", [2.5e6, 0.04, {"CI": 0.8, "cast iron": 1}, {"P1": {"year": 2030}}, [100, 150], True]
)
def test_a_value_reads_back_as_it_is_shown(value):
    assert parse_value(format_value(value)) == value
