"""The compiled loop over sites, years and layers.

Each layer is a VSD soil whose deposition is what leaches from the layer above, so the layers are solved from the top
down. A block of sites is a stack of records: the root zone, with the drivers and the N pool, and then the layers.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from podzol.core.kernel_cache import cached
from podzol.core.quantities import Array, Index, Mask
from podzol.modelling.chemistry import balances, block, bracketed, equilibrium, newton
from podzol.modelling.chemistry.balances import PER_M2, TRACE
from podzol.modelling.chemistry.block import LANES, OPTIONS, Block, compiled, inlined, larger, smaller
from podzol.modelling.chemistry.kernel import drive, report, solve_year, source_digest, watch_criteria

OF_A_LAYER = (
    *("root_share", "water_share_below", "litter_share", "bc_floor"),
    *("given_bc_share", "given_na_share", "own_bc_weathering", "own_na_weathering", "has_minerals"),
)
_OWN = (
    *("bc_litter", "n_litter", "transpiration", "checks_every_layer", "least_mean_saturation"),
    *("ca_weathering", "mg_weathering", "k_weathering", "na_by_law"),  # the rate law at the present solution
    *("bc_demand", "n_demand", "n_taken", "bc_kept", "na_kept", "na_per_flux"),
    *("miss", "move", "slope", "reach", "na_share", "last_weathering", "trend", "adjusting"),
)
# Its own come first, or Numba would take the record for a subtype of VSD's, and warn.
FIELDS = (*OF_A_LAYER, *_OWN, *block.FIELDS)
RECORD = np.dtype([(name, np.float64, (LANES,)) for name in FIELDS], align=True)

PH, AL_BRAKE, BC_BRAKE, LIGANDS = range(4)  # the factors of a reaction, each of which it raises to a power
_PER_MM = 10  # eq/ha/yr per eq/m³ and mm/yr
_NO_WEATHERING = 1e-30
# How far the weathering that is booked may lie from the rate law at the solution which it leads to.
_STEADY_TOLERANCE, _YEARLY_TOLERANCE = 1e-10, 1e-7
_MOST_ROUNDS, _EAGER_ROUNDS = 2000, 12


@inlined
def _exp(z: float) -> float:
    """For −80 < z < 80, in vector instructions."""
    power = newton.small_exp(smaller(larger(z, -80.0), 80.0) * (1 / 32))
    for _ in range(5):
        power *= power
    return power


@inlined
def _log_ratio(one: float, other: float) -> float:
    """ln(one/other) where they are close, and never beyond ±2."""
    return 2 * (one - other) / (one + other + _NO_WEATHERING)


@compiled
def _apply_rate_law(b: Block, constants: Array, law: tuple[Array, ...], work: Array) -> None:
    """As `Reactions.rates`, times the wetted surface. A logarithm that several reactions share is taken once."""
    kinds, limits, factors, powers, release = law
    for at in range(len(kinds)):
        kind, per_limit = kinds[at], 1 / limits[at]
        for i in range(LANES):
            if kind == PH:
                value = 1e-3 * b.h[i]
            elif kind == AL_BRAKE:
                value = 1 + 1e-3 / 3 * b.al[i] * per_limit
            elif kind == BC_BRAKE:
                value = 1 + 1e-3 * (b.bc[i] / 2 + b.na[i]) * per_limit
            else:
                ligands = larger(1e-3 * equilibrium.organic_acids(b, i, b.al[i], 1 / b.h[i])[0], 1e-300)
                value = ligands / (1 + ligands * per_limit)
            work[at, i] = math.log(value)
    for i in range(LANES):
        b.ca_weathering[i] = b.mg_weathering[i] = b.k_weathering[i] = b.na_by_law[i] = 0
    for reaction in range(len(factors)):
        h, al, bc, ligand = factors[reaction, 0], factors[reaction, 1], factors[reaction, 2], factors[reaction, 3]
        of_h, of_al, of_bc = powers[reaction, 0], powers[reaction, 1], powers[reaction, 2]
        of_ligand = powers[reaction, 3]
        ca, mg, k, na = release[reaction, 0], release[reaction, 1], release[reaction, 2], release[reaction, 3]
        for i in range(LANES):
            work[-1, i] = of_h * work[h, i] + of_al * work[al, i] + of_bc * work[bc, i] + of_ligand * work[ligand, i]
        for i in range(LANES):
            rate = constants[reaction, i] * _exp(work[-1, i])
            b.ca_weathering[i] += ca * rate
            b.mg_weathering[i] += mg * rate
            b.k_weathering[i] += k * rate
            b.na_by_law[i] += na * rate


@inlined
def _take_up_bases(b: Block, i: int) -> float:
    """Roots take what they ask for, as far as the year's supply goes. Gives what is left of it."""
    supply = b.bc_dep[i] + b.bc_weathering[i]
    b.bc_uptake[i] = smaller(b.bc_demand[i], larger(supply - _PER_MM * b.percolation[i] * b.bc_floor[i], 0.0))
    return supply - b.bc_uptake[i]


@inlined
def _enter_soil(zone: Block, b: Block, first: bool) -> None:
    """Deposition enters the top layer, which also immobilises and denitrifies."""
    for i in range(LANES):
        leached = balances.nitrogen_inputs(zone, i, zone.carbon[i] / zone.nitrogen[i], first, False)[0] / PER_M2
        zone.n_demand[i] = smaller(zone.n_uptake[i], zone.nox_dep[i] + zone.nh3_dep[i])
        b.nox_dep[i], b.s_dep[i] = leached + zone.n_demand[i], zone.s_dep[i] + zone.so4_marine_dep[i]
        b.bc_dep[i], b.na_dep[i], b.cl_dep[i] = zone.bc_dep[i], zone.na_dep[i], zone.cl_dep[i]
        b.bc_demand[i] = b.n_demand[i] = 0


@inlined
def _pass_down(above: Block, b: Block) -> None:
    """What leaches, and what the roots above asked for in vain."""
    for i in range(LANES):
        water = _PER_MM * above.percolation[i]
        b.nox_dep[i], b.s_dep[i] = water * above.no3[i], water * above.so4[i]
        b.bc_dep[i], b.na_dep[i], b.cl_dep[i] = water * above.bc[i], water * above.na[i], water * above.cl[i]
        b.bc_demand[i], b.n_demand[i] = above.bc_demand[i] - above.bc_uptake[i], above.n_demand[i] - above.n_taken[i]


@inlined
def _share_out(zone: Block, b: Block, first: bool) -> None:
    """The layer's water flux, litter, uptake, and a first guess of its weathering."""
    for i in range(LANES):
        b.percolation[i] = zone.percolation[i] + zone.transpiration[i] * b.water_share_below[i]
        stored = 0.0 if first else b.soil_water[i]
        b.n_demand[i] += b.root_share[i] * (zone.n_demand[i] + zone.n_litter[i])
        arriving, dissolved = b.nox_dep[i] + b.litter_share[i] * zone.n_litter[i], stored * b.no3[i] / PER_M2
        b.n_taken[i] = smaller(b.n_demand[i], arriving + dissolved) if b.root_share[i] > 0 else 0.0
        b.nox_dep[i], b.no3[i] = arriving + dissolved - b.n_taken[i], 0.0

        b.bc_dep[i] += b.litter_share[i] * zone.bc_litter[i]
        b.bc_demand[i] += b.root_share[i] * (zone.bc_uptake[i] + zone.bc_litter[i])
        given_bc = b.own_bc_weathering[i] + b.given_bc_share[i] * zone.bc_weathering[i]
        given_na = b.own_na_weathering[i] + b.given_na_share[i] * zone.na_weathering[i]
        guess = b.last_weathering[i] * (1 + b.trend[i])
        b.bc_weathering[i] = guess * (1 - b.na_share[i]) if b.has_minerals[i] > 0 else given_bc
        b.na_weathering[i] = guess * b.na_share[i] if b.has_minerals[i] > 0 else given_na
        _take_up_bases(b, i)
        b.na_per_flux[i] = PER_M2 / (stored + 1e-3 * b.percolation[i])
        b.na_kept[i] = (stored * b.na[i] / PER_M2 + b.na_dep[i]) * b.na_per_flux[i]
        b.bc_kept[i] = 0.0 if first else stored * b.bc[i] + b.capacity[i] * b.base_saturation[i]


@inlined
def _adjust_weathering(b: Block, i: int, attempt: int, first: bool) -> bool:
    """A secant step on the logarithm of the total. Its reach halves when the miss changes sign, as in bisection.

    Sodium's share follows along. Where that is slow, as at an acid front, it settles before each step.
    """
    booked = total = b.bc_weathering[i] + b.na_weathering[i]
    by_law = b.ca_weathering[i] + b.mg_weathering[i] + b.k_weathering[i] + b.na_by_law[i]
    miss, share_miss = _log_ratio(by_law, booked), b.na_by_law[i] / (by_law + _NO_WEATHERING) - b.na_share[i]
    tolerance = _STEADY_TOLERANCE * larger(b.slope[i], 1.0) if first else _YEARLY_TOLERANCE
    b.na_share[i] += share_miss if attempt < _MOST_ROUNDS // 5 else 0.3 * share_miss
    if attempt == 0 or attempt == _EAGER_ROUNDS:
        b.reach[i], b.move[i] = 1.0, 0.0
    if booked == 0:  # the solution without any weathering gives the first guess
        total = by_law
    elif attempt < _EAGER_ROUNDS or abs(share_miss) < larger(0.02 * abs(miss), tolerance):
        if b.move[i] != 0:
            b.slope[i] = smaller(larger((b.miss[i] - miss) / b.move[i], 0.05), 1e4)
            b.reach[i] = 0.5 * abs(b.move[i]) if miss * b.miss[i] < 0 else smaller(1.5 * b.reach[i], 1.0)
        reach = larger(b.reach[i], abs(share_miss))
        b.miss[i], b.move[i] = miss, smaller(larger(miss / b.slope[i], -reach), reach)
        total = booked * (2 + b.move[i]) / (2 - b.move[i])
    if abs(miss) < tolerance and abs(share_miss) < tolerance:
        b.trend[i] = 0.0 if first else smaller(larger(_log_ratio(total, b.last_weathering[i]), -0.1), 0.1)
        b.last_weathering[i] = total
        return False
    b.bc_weathering[i], b.na_weathering[i] = total * (1 - b.na_share[i]), total * b.na_share[i]
    return True


@inlined
def _book_weathering(b: Block, i: int, first: bool) -> None:
    """Put another weathering into the year's equations."""
    supply, na = _take_up_bases(b, i), b.na_kept[i] + b.na_weathering[i] * b.na_per_flux[i]
    if not (first and b.exchanger[i] > 0):  # else the given base saturation stands in place of the balance
        b.total_bc[i] = larger(b.bc_kept[i] + supply * PER_M2, TRACE)
    b.na[i], b.strong_anions[i] = na, b.so4[i] + b.no3[i] + b.cl[i] - na
    b.unsolved_years[i] -= b.unsolved[i]
    b.unsolved[i], b.searching[i] = 0, 1


@inlined
def _weather(
    b: Block, constants: Array, law: tuple[Array, ...], work: Array, gapon: bool, full: bool, first: bool
) -> None:
    """Find the weathering that the rate law gives at the solution to which it leads."""
    for i in range(LANES):
        b.adjusting[i] = b.has_minerals[i]
    for attempt in range(_MOST_ROUNDS):
        _apply_rate_law(b, constants, law, work)
        left = 0
        for i in range(LANES):
            if b.adjusting[i] > 0:
                b.adjusting[i] = _adjust_weathering(b, i, attempt, first)
            if b.adjusting[i] > 0:
                _book_weathering(b, i, first)
                left += 1
        if left == 0:
            break
        newton.search(b, gapon, full)
        for i in range(LANES):
            equilibrium.store_aluminium(b, i, gapon, full)
        for i in range(LANES):
            if b.adjusting[i] > 0 and (b.searching[i] > 0 or not bracketed.LEAST_H < b.h[i] < bracketed.MOST_H):
                bracketed.solve(b, i, np.bool_(gapon), first)
    for i in range(LANES):
        if b.adjusting[i] > 0:
            b.unsolved[i] = 1
            b.unsolved_years[i] += 1
        if first:
            newton.forget_moves(b, i)


@compiled
def _watch(stack: Block) -> None:
    zone, last = stack[0], len(stack) - 1
    for i in range(LANES):
        zone.strain[i] = zone.least_mean_saturation[i] / zone.base_saturation[i]
    for layer in range(1, last + 1):
        b = stack[layer]
        watch_criteria(b)
        for i in range(LANES):
            zone.strain[i] = larger(zone.strain[i], b.strain[i] if layer == last or b.checks_every_layer[i] > 0 else 0)
    for i in range(LANES):
        zone.worst_strain[i] = larger(zone.worst_strain[i], zone.strain[i])


@compiled
def _sum_up(stack: Block) -> None:
    """The exchangeable fractions of the root zone (Posch et al. 2003, annex D), and whether any layer failed."""
    zone = stack[0]
    for i in range(LANES):
        zone.base_saturation[i] = zone.al_saturation[i] = zone.unsolved[i] = zone.unsolved_years[i] = 0
    for layer in range(1, len(stack)):
        b = stack[layer]
        for i in range(LANES):
            share = b.capacity[i] / zone.capacity[i]
            zone.base_saturation[i] += share * b.base_saturation[i]
            zone.al_saturation[i] += share * b.al_saturation[i]
            zone.unsolved[i] = larger(zone.unsolved[i], b.unsolved[i])
            zone.unsolved_years[i] = larger(zone.unsolved_years[i], b.unsolved_years[i])


@cache
def kernel(gapon: bool, full: bool) -> Callable[..., None]:
    """The kernel of one set-up, compiled on first use and then cached on disk."""

    def advance(
        constants: Array,  # by block, layer, reaction and lane
        law: tuple[Array, ...],
        records: Block,
        fields: Array,
        driven: Index,
        table: Array,
        curve: Index,
        is_shared: Mask,
        scale: Array,
        starts: bool,
        watches: bool,
        wanted: Index,
        row_of_year: Index,
        results: Array,
    ) -> None:
        height, work = constants.shape[1] + 1, np.empty((len(law[0]) + 1, LANES))
        for at in range(len(fields)):
            stack = records[at]
            for year in range(len(table)):
                first = starts and year == 0
                drive(fields, at, year, driven, table, curve, is_shared, scale)
                for layer in range(1, height):
                    if layer == 1:
                        _enter_soil(stack[0], stack[1], first)
                    else:
                        _pass_down(stack[layer - 1], stack[layer])
                    _share_out(stack[0], stack[layer], first)
                    solve_year(stack[layer], gapon, full, first, True)
                    if constants.shape[2]:
                        _weather(stack[layer], constants[at, layer - 1], law, work, gapon, full, first)
                if watches or row_of_year[year] >= 0:
                    _sum_up(stack)
                if watches:
                    _watch(stack)
                report(fields, at, row_of_year[year], wanted, results)

    return cached(advance, (gapon, full, source_digest()), **OPTIONS)
