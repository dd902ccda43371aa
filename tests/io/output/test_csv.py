import numpy as np
import pandas as pd

from podzol.io.output.table_output import write_table


def test_numbers_are_spelt_as_pandas_spells_them(tmp_path):
    random = np.random.default_rng(0)
    values = random.normal(size=20_000) * 10.0 ** random.integers(-12, 20, 20_000)
    edges = [0.0, -0.0, 1e-4, 9.9e-5, 1e10, 9999999999.5, 1e15, 1e16, 100.0, np.inf, -np.inf, np.nan, 5e-324]
    table = pd.DataFrame({"value": [*values, *values.round(2), *edges]}).assign(site="a", count=1)
    before = table.copy()
    write_table(table, tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text() == before.to_csv(index=False, lineterminator="\n")
    pd.testing.assert_frame_equal(table, before)
