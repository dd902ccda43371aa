"""The compiled loop over blocks and years."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from podzol.core.kernel_cache import cached
from podzol.core.quantities import Array, Index, Mask
from podzol.modelling.chemistry import balances, bracketed, equilibrium, newton
from podzol.modelling.chemistry.block import LANES, NO, OPTIONS, YES, Block, compiled, inlined, larger
from podzol.modelling.chemistry.pointers import as_pointers

_FIRST_GUESS = 0.02  # eq/m³ of H
_MOST_SWITCHES = 3
_PER_ANC = 10  # m³/eq: gives a miss in ANC about the weight of one in the other criteria


@compiled
def open_first_year(b: Block, gapon: bool) -> None:
    for i in range(LANES):
        balances.open_year(b, i, YES, YES)
        balances.hold_given_saturation(b, i)
        equilibrium.set_h(b, i, 1e-4 if b.over_calcite[i] > 0 else _FIRST_GUESS)
        b.al_root[i], b.ratio[i], b.searching[i] = b.hydroxide_root[i], 1, 1
        _, al_saturation, h_saturation = equilibrium.acid_cations(b, i, np.bool_(gapon))
        b.ratio[i] = 0.5 / larger(h_saturation, al_saturation if gapon else np.cbrt(al_saturation))


@inlined
def solve_year(b: Block, gapon: bool, full: bool, first: bool, is_read: bool) -> None:
    if first:
        open_first_year(b, gapon)
    else:
        for i in range(LANES):
            balances.open_year(b, i, NO, np.bool_(full))
            b.unsolved[i] = 0
        newton.start_search(b, full)
    left = 0
    for _ in range(_MOST_SWITCHES):
        left = newton.search(b, gapon, full)
        for i in range(LANES if full or is_read else 0):  # in VSD, next year does not need it
            equilibrium.store_aluminium(b, i, np.bool_(gapon), np.bool_(full))
        switched = 0
        if full and not first:
            for i in range(LANES):
                if b.searching[i] == 0 and balances.switch_minerals(b, i):
                    b.searching[i] = 1
                    switched += 1
        left += switched
        if switched == 0:
            break
    if left or first:
        for i in range(LANES):
            if b.searching[i] > 0 or not bracketed.LEAST_H < b.h[i] < bracketed.MOST_H:
                bracketed.solve(b, i, np.bool_(gapon), first)
            if first:
                newton.forget_moves(b, i)
    if full and not first:
        for i in range(LANES):
            balances.close_year(b, i)


@inlined
def immobilise(b: Block) -> None:
    for i in range(LANES):
        balances.nitrogen_inputs(b, i, b.carbon[i] / b.nitrogen[i], NO, NO)


@inlined
def watch_criteria(b: Block) -> None:
    for i in range(LANES):
        by_aluminium = b.al[i] * larger(b.per_al_bc[i] / b.bc[i], b.per_al[i])
        by_acidity = larger(b.h[i] * b.per_h[i], 1 + (b.least_anc[i] - b.bc[i] + b.strong_anions[i]) * _PER_ANC)
        b.strain[i] = larger(larger(by_aluminium, by_acidity), b.least_saturation[i] / b.base_saturation[i])
        b.worst_strain[i] = larger(b.worst_strain[i], b.strain[i])


@inlined
def drive(
    fields: Array, block: int, year: int, driven: Index, table: Array, curve: Index, is_shared: Mask, scale: Array
) -> None:
    for driver in range(len(driven)):
        field = driven[driver]
        if is_shared[driver, block]:  # one curve for the whole block, which needs no gathering
            value = table[year, curve[driver, block, 0]]
            for i in range(LANES):
                fields[block, field, i] = value * scale[driver, block, i]
        else:
            for i in range(LANES):
                fields[block, field, i] = table[year, curve[driver, block, i]] * scale[driver, block, i]


@inlined
def report(fields: Array, block: int, row: int, wanted: Index, results: Array) -> None:
    if row >= 0:
        for result in range(len(wanted)):
            field = wanted[result]
            for i in range(LANES):
                results[result, row, block, i] = fields[block, field, i]


def source_digest(*folders: Path) -> str:
    """Of the chemistry, and of some further modules. Numba watches only a kernel's own file for changes."""
    paths = [path for folder in (Path(__file__).parent, *folders) for path in sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


@cache
def kernel(gapon: bool, full: bool, solves: bool = True) -> Callable[..., None]:
    """The kernel of one set-up, compiled on first use and then cached on disk. Unless it `solves`, only N moves."""

    def advance(
        blocks: Block,
        fields: Array,  # the same memory as `blocks`, by block, field and lane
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
        for block in range(len(blocks)):
            b = as_pointers(blocks[block])
            for year in range(len(table)):
                drive(fields, block, year, driven, table, curve, is_shared, scale)
                if solves:
                    solve_year(b, gapon, full, starts and year == 0, watches or row_of_year[year] >= 0)
                    if watches:
                        watch_criteria(b)
                elif year or not starts:
                    immobilise(b)
                report(fields, block, row_of_year[year], wanted, results)

    return cached(advance, (gapon, full, solves, source_digest()), **OPTIONS)
