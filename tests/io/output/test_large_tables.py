import numpy as np
import pandas as pd
import pytest

from podzol.io.output import large_tables


@pytest.mark.parametrize("at_once", [10**6, 1])
def test_a_column_comes_year_by_year_from_memory_or_a_temporary_file(tmp_path, monkeypatch, at_once):
    monkeypatch.setattr(large_tables, "_BYTES_AT_ONCE", at_once)
    ph = np.arange(33.0).reshape(11, 3)
    flags = np.where(ph % 4 == 0, "dry calcareous", np.where(ph % 4 == 1, None, "not_calcareous"))
    table = pd.DataFrame({"ph": ph.ravel(), "flag": pd.Categorical(flags.ravel())})
    table.to_parquet(tmp_path / "t.parquet", row_group_size=7)  # which parts the years of a site
    for key, expected in {"ph": ph, "flag=calcareous": ph % 4 == 0}.items():
        found = list(large_tables.year_by_year(tmp_path / "t.parquet", key, 11, 3, [2, 0]))
        np.testing.assert_array_equal(found, expected.T[[2, 0]])


def test_rows_come_whole_across_row_groups_and_a_missing_column_is_not_passed_over(tmp_path):
    table = pd.DataFrame({"ph_4.2": np.arange(11.0), "species": pd.Categorical(list("ababababacc"))})
    table.to_parquet(tmp_path / "t.parquet", row_group_size=4)
    for rows in (range(11), range(3, 9), range(4, 8), range(10, 11)):
        found = large_tables.read_rows(tmp_path / "t.parquet", rows, ["species", "ph_4.2"])
        assert found.to_dict("list") == table.iloc[rows].to_dict("list")
    with pytest.raises(ValueError, match="depth"):
        large_tables.read_rows(tmp_path / "t.parquet", range(11), ["species", "depth"])
