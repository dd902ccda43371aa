import numpy as np
import pandas as pd
import pytest
import shapely

import podzol
from podzol.modelling.dynamics.load_functions import polyline_exceedance, reach_along
from support.sites import HISTORY, constant_deposition, site, typical_sites

YEARS = (1880, 2010)
PAST = HISTORY[HISTORY["year"] <= 2010].assign(s_dep=lambda table: 1.6 * table["s_dep"])
CRITERIA = {"al_bc": 0.5, "al": 0.1, "ph": 4.3, "anc": -0.05, "base_saturation": 0.15}


def search(sites, targets=(2030, 2060), deposition=PAST, **options):
    return podzol.target_loads(sites, deposition, years=YEARS, implemented=2020, target_years=targets, **options)


def forward(sites, n, s, years, model="vsd"):
    """A plain simulation, in which deposition moves to each site's n and s by 2020."""
    past = PAST.merge(sites[["site"]], how="cross")
    future = constant_deposition(
        np.asarray(s), np.asarray(n) * 600 / 1450, np.asarray(n) * 850 / 1450, site=sites["site"].to_numpy(), year=2020
    )
    return podzol.simulate(sites, pd.concat([past, future]), model=model, years=(1880, years[-1]), report_years=years)


def violates(run, criterion):
    excess = (run[criterion] - CRITERIA[criterion]) * (1 if criterion in ("al_bc", "al") else -1)
    return (excess > 1e-7).groupby(run["site"], sort=False).any().to_numpy()


@pytest.mark.parametrize("model", ["vsd", "smart"])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_every_node_meets_the_criterion_from_the_target_year_on_and_two_percent_more_does_not(model, criterion):
    sites = typical_sites(150, exchange="gapon" if model == "vsd" else "gaines_thomas")
    sites = sites.assign(criterion=criterion, critical_value=CRITERIA[criterion], cec=sites["cec"] / 2, s_max=2.0)
    loads = search(sites, [2040], model=model, horizon=300)
    critical = podzol.critical_loads(sites)
    assert (loads["tl_max_s"] <= critical["cl_max_s"]).all() and (loads["tl_max_n"] <= critical["cl_max_n"]).all()
    feasible, later = (loads["case"] != "infeasible").to_numpy(), range(2040, 2341)
    assert (
        violates(forward(sites, critical["cl_min_n"], 0 * loads["tl_max_s"], later, model), criterion) == ~feasible
    ).all()
    below_somewhere = 0
    for node in range(1, 6):
        n, s = loads[f"tl_n_{node}"], loads[f"tl_s_{node}"]
        assert not violates(forward(sites, n, s, later, model), criterion)[feasible].any()
        n, s = (1.02 * n, s) if node == 5 else (n, 1.02 * s)
        room = podzol.exceedance(
            critical, constant_deposition(s.to_numpy(), n.to_numpy(), site=sites["site"].to_numpy())
        )
        below = feasible & (room["ex_acidity"] == 0).to_numpy() & ((s > 1) | (node == 5))
        assert violates(forward(sites, n, s, later, model), criterion)[below].all()
        below_somewhere += below.sum()
    assert below_somewhere > 10


def test_a_later_target_year_never_gives_a_lower_load():
    sites = typical_sites(150).assign(criterion="base_saturation", critical_value=0.15, cec=25.0)
    alone = pd.concat([search(sites, [year]) for year in (2025, 2050, 2100)]).sort_index(kind="stable")
    together = search(sites, (2025, 2050, 2100))
    for name in ("tl_max_s", "tl_max_n"):
        assert (np.diff(together[name].to_numpy().reshape(-1, 3)) >= 0).all()
        np.testing.assert_allclose(together[name], alone[name], rtol=3e-4, atol=1e-3)
    assert set(together["case"]) == {"safe", "target_load", "infeasible"}


def test_three_soils_that_differ_in_cec_behave_as_in_figures_6_and_7():
    soil = {"base_saturation": 0.4, "lg_k_al_bc": -0.6, "lg_k_h_bc": 2.5}  # ours: the manual gives no inputs
    soils = pd.concat([site(site=str(cec), cec=cec, **soil) for cec in (40, 60, 80)], ignore_index=True)
    history = constant_deposition(s=[3000, 4600, 3400], year=[1960, 1980, 2010])
    critical = podzol.critical_loads(soils)["cl_max_s"][0]
    to_critical = pd.concat([history, constant_deposition(s=critical, year=2020)])
    ratio = podzol.simulate(soils, to_critical, model="vsd", years=(1960, 2100)).pivot(
        index="year", columns="site", values="al_bc"
    )
    assert (ratio.loc[2010] > 1).tolist() == [True, True, False]
    assert (ratio.loc[2010:, "40"] > 1).all() and (ratio["80"] < 1).all()
    assert ratio.loc[2030, "60"] < ratio.loc[2100, "60"] < 1
    loads = podzol.target_loads(soils, history, years=(1960, 2010), implemented=2020, target_years=[2050])
    assert loads["case"].tolist() == ["target_load"] * 3
    assert 0 < loads["tl_max_s"][0] < critical and loads["tl_max_s"][1:].tolist() == [critical] * 2


def test_ignoring_the_nitrogen_buffer_never_raises_a_load():
    sites = typical_sites(100).assign(criterion="base_saturation", critical_value=0.15, cec=25.0)
    counted, ignored = (search(sites, n_buffer=way) for way in ("counted", "ignored"))
    assert (ignored["tl_max_s"] <= counted["tl_max_s"] * 1.001).all()
    assert (ignored["tl_max_n"] <= counted["tl_max_n"] * 1.001).all() and (
        ignored["tl_max_n"] < 0.9 * counted["tl_max_n"]
    ).any()


@pytest.mark.parametrize(
    ("implemented", "target", "message"),
    [
        (2000, 2050, "implementation year 2000 lies before the reference year 2010"),
        (2030, 2020, "target year 2020 lies before the implementation year 2030"),
    ],
)
def test_years_out_of_order_are_refused(implemented, target, message):
    with pytest.raises(podzol.InputError, match=message):
        podzol.target_loads(site(), PAST, years=YEARS, implemented=implemented, target_years=[target])


def test_exceedance_and_reach_of_a_function_agree_with_geometry():
    n, s = np.array([[300.0], [600], [900], [1200]]), np.array([[800.0], [750], [300], [0]])
    safe = shapely.Polygon([(0, 0), (0, 800), *zip(n[:, 0], s[:, 0], strict=True)])
    points = np.random.default_rng(0).uniform(0, 1600, (500, 2))
    nearest = shapely.get_coordinates(shapely.shortest_line(safe, shapely.points(points)))[::2]
    np.testing.assert_allclose(polyline_exceedance(*points.T, n, s), (points - nearest).sum(axis=1), atol=1e-9)
    for angle in np.linspace(0, np.pi / 2, 13):
        ray = shapely.LineString([(0, 0), (5000 * np.cos(angle), 5000 * np.sin(angle))])
        assert reach_along(angle, n, s)[0] == pytest.approx((ray & safe).length)


def test_delay_times_and_stages_follow_the_simulated_crossings():
    soil = site(cec=15.0, criterion="base_saturation", critical_value=0.1)
    pulse = constant_deposition(s=[200, 3000, 3000, 200], year=[1899, 1900, 1979, 1980])
    run = podzol.simulate(soil, pulse, model="vsd", years=(1880, 2200))
    violated = run["year"][run["base_saturation"] < 0.1]
    found = podzol.delay_times(soil, pulse, years=(1880, 2200), report_years=[1890, 1901, 1979, 1981, 2200]).iloc[0]
    assert (found["damage_delay"], found["recovery_delay"]) == (violated.min() - 1900, violated.max() + 1 - 1980)
    assert found.filter(like="stage_").tolist() == [1, 2, 3, 4, 5]

    def verdicts(last_year):
        return podzol.delay_times(soil, pulse, years=(1880, last_year)).loc[0, ["damage", "recovery"]].tolist()

    assert verdicts(1899) == ["not_exceeded", "not_needed"]
    assert verdicts(1902) == ["not_within_horizon", "not_needed"]
    assert verdicts(1979) == ["damaged", "never"]
    assert verdicts(1982) == ["damaged", "not_within_horizon"]
    brief = pulse.assign(year=[1899, 1900, 1901, 1902])
    assert podzol.delay_times(soil, brief, years=(1880, 2000))["damage"][0] == "never"


def test_isochrones_give_the_year_from_which_a_forward_run_meets_the_criterion():
    soil = site(cec=15.0, criterion="base_saturation", critical_value=0.15)
    table = podzol.isochrones(soil, PAST, years=YEARS).set_index(["implemented", "reduction"])
    assert table.loc[(2020, 0), "recovery"] == "never"
    run = forward(soil, [0.2 * 1450], [0.2 * 1120], range(2010, 2211))
    assert table.loc[(2020, 80), "recovery_year"] == run["year"][run["base_saturation"] < 0.15].max() + 1
    years = table["recovery_year"].unstack().fillna(9999).to_numpy()
    assert (np.diff(years, axis=0) >= 0).all() and (np.diff(years, axis=1) <= 0).all()


def test_isochrones_of_a_soil_that_is_still_acidifying_go_on_from_the_reference_year():
    soil = site(cec=5.0, criterion="base_saturation", critical_value=0.15)
    pulse = constant_deposition(s=[100, 5000], year=[1990, 2010])
    table = podzol.isochrones(soil, pulse, years=YEARS, reductions=[0, 98], delays=[1, 2]).query("reduction == 98")
    for implemented, found in zip(table["implemented"], table["recovery_year"], strict=True):
        path = pd.concat([pulse, constant_deposition(s=100, year=implemented)])
        run = podzol.simulate(soil, path, model="vsd", years=(1880, 2200))
        assert found == run["year"][run["base_saturation"] < 0.15].max() + 1 > 2010


def test_a_target_load_is_below_the_critical_load_just_where_that_comes_too_late():
    sites = typical_sites(150).assign(criterion="base_saturation", critical_value=0.15, cec=np.geomspace(15, 1500, 150))
    loads, critical = search(sites, [2040], horizon=100), podzol.critical_loads(sites)
    too_late = np.zeros(len(sites), dtype=bool)
    for along in np.linspace(0, 1, 5):
        n = critical["cl_min_n"] + along * (critical["cl_max_n"] - critical["cl_min_n"])
        run = forward(
            sites, 0.999 * n if along == 1 else n, 0.999 * (1 - along) * critical["cl_max_s"], range(2040, 2141)
        )
        too_late |= violates(run, "base_saturation")
    needed = (loads["case"] == "target_load").to_numpy()
    assert loads["below_critical_load"].tolist() == (needed & too_late).tolist()
    assert (needed & too_late).any() and (needed & ~too_late).any() and (too_late & ~needed).any()


SENSITIVE = {"cec": 40.0, "criterion": "base_saturation", "critical_value": 0.15}
NODES = [f"tl_{element}_{node}" for element in "ns" for node in range(1, 6)]


def test_the_exceedance_of_target_loads_is_that_of_the_reference_year():
    loads = search(typical_sites(30).assign(**SENSITIVE), [2050], horizon=0)
    present = shapely.Point(1450, 1120)
    for _, row in loads.iterrows():
        n, s = row[NODES].to_numpy(dtype=float).reshape(2, 5)
        line = shapely.LineString([(0, s[0]), *zip(n, s, strict=True)])
        way = (np.array([1450, 1120]) - shapely.get_coordinates(shapely.shortest_line(line, present))[0]).sum()
        is_above = not shapely.Polygon([(0, 0), *line.coords]).contains(present)
        assert row["ex_target"] == pytest.approx(way * is_above * (row["case"] != "safe"))
    assert (loads["ex_target"] > 0).sum() > 10


def test_calcareous_soils_are_safe_and_keep_their_critical_load_function():
    soil = site(calcareous=True, criterion="anc", critical_value=0.0)
    row = search(soil, [2050]).iloc[0]
    assert row[["case", "below_critical_load", "ex_target", "flag"]].tolist() == ["safe", False, 0, "calcareous"]
    assert row[NODES].tolist() == pytest.approx([*np.linspace(370, 370 + 10_046 / 0.9, 5), *np.linspace(10_046, 0, 5)])
    assert set(podzol.isochrones(soil, PAST, years=YEARS)["recovery_year"]) == {2010}
    delays = podzol.delay_times(soil, PAST, years=YEARS).iloc[0]
    assert delays[["damage", "recovery", "stage_2010", "flag"]].tolist() == [
        "not_exceeded",
        "not_needed",
        1,
        "calcareous",
    ]


def test_a_future_keeps_the_share_of_ammonium_and_the_other_inputs_of_the_reference_year():
    soil = site(**SENSITIVE | {"cec": 25.0}, f_nitrification=0.9, s_max=2.0)
    history = PAST.assign(bc_dep=[100, 100, 200, 300])
    load = search(soil, [2060], history, model="smart", horizon=0, nodes=3).iloc[0]
    assert load["below_critical_load"]
    n, s = load["tl_n_2"], load["tl_s_2"]
    future = constant_deposition(s, n * 600 / 1450, n * 850 / 1450, year=2020, bc_dep=300)
    run = podzol.simulate(soil, pd.concat([history, future]), model="smart", years=(1880, 2060), report_years=[2060])
    assert run["base_saturation"][0] == pytest.approx(0.15, rel=1e-3)


def test_a_growing_stand_has_the_critical_loads_of_its_mean_uptake():
    stand = site(planting_year=1970, rotation=100, growth_rate=0.08, growth_half_age=40.0, critical_anc=0.0)
    assert search(stand, [2030], horizon=0).loc[0, ["cl_min_n", "cl_max_s"]].tolist() == pytest.approx([370, 546])


def test_a_soil_that_no_cut_protects_is_always_exceeded():
    soil, clean = site(cl_dep=2000.0, critical_anc=0.0), constant_deposition()
    assert search(soil, [2030], clean).loc[0, ["case", "tl_max_s", "tl_max_n"]].tolist() == ["infeasible", 0, 0]
    delays = podzol.delay_times(soil, clean, years=YEARS).iloc[0]
    assert delays[["damage_delay", "recovery", "flag"]].tolist() == [0, "never", "exceeded_from_start"]


def test_recovery_after_the_horizon_is_told_from_none():
    def verdict(horizon):
        options = {"reductions": [0, 80], "delays": [10, 20], "horizon": horizon}
        table = podzol.isochrones(site(**SENSITIVE | {"cec": 15.0}), PAST, years=YEARS, **options)
        return table.set_index(["implemented", "reduction"]).loc[(2020, 80)]

    needed = int(verdict(200)["recovery_year"]) - 2010
    assert [verdict(horizon)["recovery"] for horizon in (needed - 1, needed)] == ["not_within_horizon", "recovered"]
