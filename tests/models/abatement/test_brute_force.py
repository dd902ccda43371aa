"""Against searches through all cuts on a fine grid, which judge each by the exceedance of the other models."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import podzol
from podzol.modelling.dynamics.load_functions import polyline_exceedance
from podzol.models.abatement import protection
from podzol.models.abatement.limits import Limits
from podzol.models.critical_loads.exceedances import function_exceedance
from support.abatement import POLLUTANTS, deposition_after, random_tables

POINTS = 31  # along each of three levers


def wavy_functions(rng, count):
    """Nodes of target loads that need not be convex."""
    n, s = np.sort(rng.uniform(0.05, 1, (5, count)), axis=0), -np.sort(-rng.uniform(0, 1, (5, count)), axis=0)
    return n, s * [[1], [1], [1], [1], [0]]


def small_problem(seed, with_targets):
    """One lever for each pollutant can be pulled."""
    tables = random_tables(2, 14, 2, seed)
    pulled = tables.costs["country"] == np.where(tables.costs["pollutant"] == "nox", "C01", "C00")
    scale = np.where(tables.costs["pollutant"] == "s", 1.2, 1.1)
    loads = tables.loads
    if with_targets:
        n, s = wavy_functions(np.random.default_rng(seed), len(loads))
        nodes = {"n": 1.3 * n * loads["cl_max_n"].to_numpy(), "s": 1.6 * s * loads["cl_max_s"].to_numpy()}
        loads = loads.assign(**{f"tl_{name}_{at}": row for name in "ns" for at, row in enumerate(nodes[name], 1)})
    return tables._replace(loads=loads, costs=tables.costs.assign(reduction=tables.costs["reduction"] * scale * pulled))


def exceedances(loads, s, n):
    """By effect, trial and site."""
    if "tl_n_1" in loads:
        nodes = (np.repeat(loads.filter(like=f"tl_{name}_").to_numpy().T[:, None], len(s), axis=1) for name in "ns")
        acidity = polyline_exceedance(n, s, *nodes)
    else:
        acidity = sum(function_exceedance(n, s, {name: loads[name].to_numpy() for name in loads} | {"cl_min_s": 0}))
    return np.array([acidity, np.maximum(n - loads["cl_nut_n"].to_numpy(), 0)])


def by_cell(loads, values):
    areas = pd.get_dummies(loads["cell"]).to_numpy() * loads[["area_km2"]].to_numpy()
    return values @ (areas / areas.sum(axis=0))


def achieved(tables, aim, s, n, before):
    found = exceedances(tables.loads, s, n)
    if aim == "protect":
        return 100 * by_cell(tables.loads, found < 1e-9)
    gap = by_cell(tables.loads, exceedances(tables.loads, *before))
    return np.where(gap > 0, 100 - 100 * by_cell(tables.loads, found) / np.maximum(gap, 1e-30), 100)


def s_and_n(tables, cuts):
    found = deposition_after(tables, cuts).set_index("site").loc[tables.loads["site"]]
    return found[["s_dep"]].to_numpy().T, (found[["nox_dep"]].to_numpy() + found[["nh3_dep"]].to_numpy()).T


@pytest.mark.parametrize(
    ("aim", "with_targets", "seed"), list(product(["protect", "close_gap"], [False, True], range(3)))
)
def test_no_cuts_on_a_grid_meet_the_aim_more_cheaply(aim, with_targets, seed):
    tables = small_problem(seed, with_targets)
    cuts = podzol.abate(*tables, **{aim: 60}, unattainable="best" if aim == "protect" else "skip")
    before = s_and_n(tables, cuts.assign(reduction=0))
    trials, cost, falls = np.array(list(product(np.linspace(0, 1, POINTS), repeat=3))), 0, {}
    for short, pulled in zip(POLLUTANTS, trials.T, strict=True):
        steps = tables.costs.query("pollutant == @short and reduction > 0")
        ends, paid = (np.cumsum([0, *one]) for one in (steps["reduction"], steps["reduction"] * steps["unit_cost"]))
        cost += np.interp(pulled * ends[-1], ends, paid)
        transfer = tables.transfer[tables.transfer["country"] == steps["country"].iloc[0]]
        falls[short] = np.outer(pulled * ends[-1], transfer[short])
    tried = achieved(tables, aim, before[0] - falls["s"], before[1] - falls["nox"] - falls["nh3"], before)
    best = tried[:, -1:]
    wanted = (np.minimum(best, 60) if aim == "protect" else np.where(best < 60, 0, 60)) - 1e-6
    assert (achieved(tables, aim, *s_and_n(tables, cuts), before) >= wanted).all()
    assert 0 < cuts["cost"].sum() <= cost[(tried >= wanted).all(axis=(0, 2))].min() * (1 + 1e-6)


def test_the_lines_and_pieces_are_the_other_models_functions():
    rng = np.random.default_rng(0)
    (n, s), deposition = wavy_functions(rng, 20_000), rng.uniform(0, 1.2, (2, 20_000))
    n[2, :2000], s[3, 2000:4000], s[:, 4000:4100], n[:, 4050:4200] = n[1, :2000], 0, 0, 0
    found, _ = Limits.of_function(n, s).exceedance(deposition)
    assert found == pytest.approx(polyline_exceedance(*deposition, n, s), abs=1e-5)
    loads = {"cl_min_n": n[0], "cl_max_n": n[1], "cl_max_s": s[0], "cl_min_s": s[1]}
    limits = Limits.of_function(n[:2], s[:2])
    found, slopes = limits.exceedance(deposition)
    assert found == pytest.approx(sum(function_exceedance(*deposition, loads)), abs=1e-12)
    for step, slope in zip(np.eye(2)[..., None] * 1e-8, slopes, strict=True):
        assert (limits.exceedance(deposition + step)[0] - found) / 1e-8 == pytest.approx(slope, abs=1e-4)


@pytest.mark.parametrize("aim", [{"protect": 90}, {"close_gap": 70}])
def test_a_large_problem_meets_its_aim_and_its_shadow_prices_are_the_slope_of_the_cost(aim):
    tables = random_tables(8, 3000, 150, seed=1)
    solved = podzol.Abatement(*tables, **aim, effect="eutrophication")
    after = podzol.exceedance(tables.loads, deposition_after(tables, solved.cuts()))["ex_eutrophication"].to_numpy()
    cells = solved.cells()
    assert by_cell(tables.loads, after) == pytest.approx(cells["aae"].to_numpy(), abs=1e-6)
    if "protect" in aim:
        assert by_cell(tables.loads, after == 0).min() >= 0.9
        allowed, eased = 0.01, tables._replace(loads=tables.loads.assign(cl_nut_n=tables.loads["cl_nut_n"] + 0.01))
        other = podzol.abate(*eased, **aim, effect="eutrophication")
    else:
        assert (cells["aae"] <= 0.3 * cells["aae_before"] + 1e-8).all()
        allowed, other = cells["aae_before"] * 1e-5, podzol.abate(*tables, close_gap=69.999, effect="eutrophication")
    saved = solved.cuts()["cost"].sum() - other["cost"].sum()
    assert saved == pytest.approx((cells["shadow_price"] * allowed).sum(), rel=0.01)
    assert solved.curve([0, 50, 100])["cost"].is_monotonic_increasing


def test_the_local_search_comes_near_the_proved_optimum(monkeypatch):
    tables = random_tables(5, 80, 1, seed=0)
    proved = podzol.abate(*tables, protect=70)["cost"].sum()
    monkeypatch.setattr(protection, "_ALL_OPTIONS", 0)
    with pytest.warns(podzol.Note, match="too many ways"):
        assert proved * (1 - 1e-6) <= podzol.abate(*tables, protect=70)["cost"].sum() <= 1.03 * proved


@pytest.mark.parametrize("aim", ["protect", "close_gap"])
def test_the_best_is_had_although_far_countries_add_next_to_nothing(aim):
    tables = random_tables(30, 60, 6, seed=2)
    is_far = tables.transfer["country"] > "C01"
    transfer = tables.transfer.assign(
        **{name: tables.transfer[name] * np.where(is_far, 1e-11, 15) for name in POLLUTANTS}
    )
    cells = podzol.Abatement(*tables._replace(transfer=transfer), **{aim: 100}, unattainable="best").cells()
    assert (cells["status"] == "unattainable").any()
    column = "protected" if aim == "protect" else "aae"
    assert cells[column].to_numpy() == pytest.approx(cells[f"{column}_best"].to_numpy(), abs=1e-6)
