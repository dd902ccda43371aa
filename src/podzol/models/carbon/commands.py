"""The commands that write several files."""

from pathlib import Path
from typing import Any

from podzol.core.errors import InputError, collected_notes
from podzol.io.tables.reference_tables import Replacements
from podzol.io.tables.table import TableLike
from podzol.modelling.arguments import Columns, Period, Settings, Years
from podzol.modelling.table_functions import WithFiles
from podzol.models.carbon import functions
from podzol.models.carbon.totals import is_summed


def carbon(
    sites: TableLike,
    deposition: TableLike | None = None,
    years: Period = (1880, 2000),
    climate: TableLike | None = None,
    surveys: TableLike | None = None,
    variant: list[str] | None = None,
    totals: Path | None = None,
    forest_areas: TableLike | None = None,
    settings: Settings = None,
    threads: int | None = None,
    reference: Replacements | None = None,
    columns: Columns = None,
) -> WithFiles:
    if forest_areas and not totals:
        raise InputError("--forest-areas scales the totals. Name their file with --totals.")
    results = functions.carbon(
        sites,
        deposition,
        years=years,
        climate=climate,
        surveys=surveys,
        settings={"variants": variant or [], **(settings or {})},
        threads=threads,
        reference=reference,
        columns=columns,
    )
    # The rest would be noted as unused columns of the user's table.
    summed = results[[name for name in results if name in ("country", "area_km2") or is_summed(name)]]
    return results, {totals: functions.carbon_totals(summed, forest_areas, reference=reference)} if totals else {}


def smart2(
    sites: TableLike,
    deposition: TableLike,
    *,
    years: Period,
    report_years: Years | None = None,
    surveys: TableLike | None = None,
    fit: Path | None = None,
    chart: Path | None = None,
    settings: Settings = None,
    threads: int | None = None,
    reference: Replacements | None = None,
    columns: Columns = None,
) -> WithFiles:
    shared: dict[str, Any] = {"years": years, "surveys": surveys, "settings": settings, "threads": threads}
    shared |= {"reference": reference, "columns": columns}
    results = functions.smart2(sites, deposition, report_years=report_years, **shared)
    if not (fit or chart):
        return results, {}
    with collected_notes():  # they have been made
        compared = functions.smart2_fit(sites, deposition, **shared)
    files: dict[Path, Any] = {fit: compared} if fit else {}
    if chart:
        from podzol.models.carbon.smart2.charts import before_and_after  # matplotlib is slow to import

        files[chart] = before_and_after(compared)
    return results, files
