import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Transformer

from podzol.core.statistic import Statistic
from podzol.spatial.aggregation import aggregate_units
from podzol.spatial.grids import BUILT_IN
from podzol.spatial.interpolation import inverse_distance
from podzol.spatial.points import Points
from podzol.spatial.statistics import Groups

LON, LAT = np.random.default_rng(0).uniform([-25, 34], [60, 72], (5000, 2)).T


@pytest.mark.parametrize(("name", "definition"), [("emep150", "ESRI:102069"), ("emep50", "ESRI:102068")])
def test_emep_cells_are_those_of_the_esri_definitions(name, definition):
    expected = Transformer.from_crs("EPSG:4326", definition, always_xy=True).transform(LON, LAT)
    np.testing.assert_array_equal(BUILT_IN[name].cells(Points.at(LON, LAT)), np.round(expected))


def test_degree_cells_count_down_west_of_greenwich():
    assert np.ravel(BUILT_IN["half_degree"].cells(Points.at([-0.2], [50.7]))).tolist() == [-1, 101]


def test_interpolation_weights_the_five_nearest_by_great_circle_distance():
    values = np.arange(30.0)
    distance = Geod(a=1, b=1).inv(LON[:30], LAT[:30], np.full(30, 15.0), np.full(30, 68.0))[2]
    five = np.argsort(distance)[:5]
    found = inverse_distance(Points.at(LON[:30], LAT[:30]), values, Points.at([15, LON[7]], [68, LAT[7]]))
    assert found == pytest.approx([np.average(values[five], weights=1 / distance[five]), 7])


def test_percentiles_are_numpys_weighted_ones():
    random = np.random.default_rng(1)
    sites = pd.DataFrame(
        {
            "cell": random.integers(0, 40, 600),
            "area_km2": random.lognormal(0, 2, 600),
            "value": random.random(600),
        }
    )
    levels = [0, 5, 50, 95, 100]
    expected = [
        np.percentile(one["value"], levels, weights=one["area_km2"], method="inverted_cdf")
        for _, one in sites.groupby("cell")
    ]
    np.testing.assert_array_equal(Groups(sites, ["cell"]).percentiles(sites["value"].to_numpy(), levels).T, expected)


def test_a_site_without_a_value_keeps_its_area_and_counts_as_protected():
    groups = Groups(pd.DataFrame({"area_km2": [1.0, 3.0, 4.0]}), [])
    values = np.array([0.5, 0.1, np.nan])
    mean, risk = Statistic("mean", "mean", "al"), Statistic("risk", "share", "al", 0.2)
    found = groups.summarise(values, [mean, risk], groups.ascending(values))
    assert (found[mean][0], found[risk][0]) == pytest.approx((0.2, 1 / 8))


def test_aggregate_units_average_the_parameters_and_not_their_factors():
    receptors = pd.DataFrame(
        {
            "emep150_i": 20,
            "emep150_j": 15,
            "texture": [4, 5, 1, 1],
            "calcareous": [False, False, False, True],
            "exchange": "gapon",
        }
        | {
            "area_km2": [1.0, 3, 2, 5],
            "cec": [100.0, 300, 1, 1],
            "depth": [0.1, 0.5, 1, 1],
            "cec_areal": [10.0, 150, 1, 1],
        }
    )
    units = aggregate_units(receptors).set_index("site")
    assert units["area_km2"].to_dict() == {"i20_j15_t1": 2, "i20_j15_t1_calcareous": 5, "i20_j15_t4": 4}
    assert units.loc["i20_j15_t4", "cec_areal"] == 115


def test_values_that_differ_only_in_their_last_digits_are_still_ranked_exactly():
    random = np.random.default_rng(0)
    close = 1 + random.permutation(2000) * np.finfo(float).eps
    values = np.concatenate([close, -close, [0, -0.0, np.inf, -np.inf, np.nan], random.normal(size=995)])
    whole = Groups(pd.DataFrame({"area_km2": np.ones(len(values))}), [])
    np.testing.assert_array_equal(values[whole.ascending(values)], np.sort(values)[:-1])


@pytest.mark.parametrize("seed", range(12))
def test_the_percentiles_of_all_sites_are_exact_with_ties_gaps_and_far_outliers(seed):
    random = np.random.default_rng(seed)
    count = [1, 7, 900, 90_000][seed % 4]
    kinds = [random.normal(size=count), random.integers(-1, 3, count), 5 + 1e-13 * random.random(count)]
    values = np.where(random.random(count) < 0.01, random.choice([np.nan, np.inf, -1e300], count), kinds[seed % 3])
    area = random.lognormal(0, 2, count) * (np.arange(count) % 9 != 5)
    counted, levels = ~np.isnan(values) & (area > 0), random.permutation(101)
    expected = np.percentile(values[counted], levels, weights=area[counted], method="inverted_cdf")
    whole = Groups(pd.DataFrame({"area_km2": area}), [])
    np.testing.assert_array_equal(whole.percentiles(values, levels)[:, 0], expected)
    assert np.isnan(whole.percentiles(values * np.nan, levels)).all()


def test_groups_whose_columns_come_in_parts_are_numbered_in_the_order_of_their_keys():
    random = np.random.default_rng(0)
    sites = pd.DataFrame({"country": random.choice(["SWE", "AUT", "NLD"], 200), "i": random.integers(-4, 4, 200)})
    areas, cuts = pd.DataFrame({"area_km2": random.random(200)}), [(0, 1), (1, 6), (6, 190), (190, 200)]
    groups = Groups(areas, list(sites), (sites[first:end] for first, end in cuts))
    rows = list(sites.itertuples(index=False, name=None))
    distinct = sorted(set(rows))
    assert list(groups.keys.itertuples(index=False, name=None)) == distinct
    assert groups.of_site.tolist() == [distinct.index(row) for row in rows]
    with pytest.raises(ValueError, match="199 rows for 200 sites"):
        Groups(areas, list(sites), [sites[1:]])
