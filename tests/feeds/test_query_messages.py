"""What a query's failure is blamed on."""

import pytest


@pytest.mark.parametrize("column", ["interrupted", "Out of Memory"])
def test_a_missing_column_is_named_whatever_it_is_called(plain, column):
    (plain.path / "lines.csv").write_text("Code,Qty\n0870,1\n")
    plain.source("demand", f"query = 'SELECT \"{column}\" FROM demand'", "lines.csv")
    (fault,) = plain.reading_faults("demand")["readable"]
    assert f'"{column}" not found' in fault.expected
