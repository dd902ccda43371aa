"""The compiled loop over blocks, years and compartments."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from podzol.core.kernel_cache import cached
from podzol.core.quantities import Array, Index, Mask
from podzol.modelling.chemistry.block import LANES, OPTIONS, Block, compiled, larger
from podzol.modelling.chemistry.bracketed import LEAST_H, MOST_H
from podzol.modelling.chemistry.kernel import drive, report, source_digest, watch_criteria
from podzol.models.magic.chemistry import balances, solver


@compiled
def _open_year(site: Block, first: bool) -> None:
    for i in range(LANES):
        balances.bring_deposition(site, i)
    for i in range(LANES):
        balances.bring_weathering_and_uptake(site, i, first)
        site.unsolved[i] = 0


@compiled
def _step(b: Block, site: Block, second: Block, first: bool) -> None:
    for i in range(LANES):
        site.short_years[i] += balances.bring_cations(b, site, second, i, first)
    for i in range(LANES):
        balances.settle_anions(b, site, second, i, first)
    if first:
        for i in range(LANES):
            balances.hold_given_saturations(b, i)
            solver.guess(b, i)
    else:
        for i in range(LANES):
            solver.extrapolate(b, i)
    solver.search(b)
    for i in range(LANES):
        if (b.searching[i] > 0 or not LEAST_H < b.h[i] < MOST_H) and not solver.bisect(b, i):
            site.unsolved[i] = 1
            site.unsolved_years[i] += 1
        if first:
            solver.forget_moves(b, i)


@compiled
def _watch(b: Block, site: Block) -> None:
    """The site's strain is the worst of its compartments'."""
    watch_criteria(b)
    for i in range(LANES):
        site.strain[i] = larger(site.strain[i], b.strain[i])
        site.worst_strain[i] = larger(site.worst_strain[i], b.strain[i])


@cache
def kernel() -> Callable[..., None]:
    """Compiled on first use, and then cached on disk. It takes the arguments of VSD's."""

    def advance(
        blocks: Block,  # by block and compartment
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
        count = blocks.shape[1]
        for block in range(len(blocks)):
            site, second = blocks[block, 0], blocks[block, min(1, count - 1)]
            for year in range(len(table)):
                first = starts and year == 0
                drive(fields, block, year, driven, table, curve, is_shared, scale)
                _open_year(site, first)
                for _ in range(1 if first else int(site.steps[0])):
                    for compartment in range(count):
                        _step(blocks[block, compartment], site, second, first)
                for compartment in range(count if watches else 0):
                    _watch(blocks[block, compartment], site)
                report(fields, block, row_of_year[year], wanted, results)

    return cached(advance, source_digest(Path(__file__).parent, Path(__file__).parents[1]), **OPTIONS)
