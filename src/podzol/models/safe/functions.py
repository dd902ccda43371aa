"""SAFE, PROFILE and the estimate of minerals on tables. Numba is slow to import, so the kernels are imported on use."""

from pathlib import Path

import pandas as pd

from podzol.core.errors import InputError, some_of
from podzol.io.output.table_output import check_figure_destination
from podzol.io.tables.deposition_table import DepositionTable
from podzol.io.tables.reference_tables import Replacements, load_reference
from podzol.io.tables.table import Table, TableLike
from podzol.modelling import arguments
from podzol.modelling.arguments import Columns, Criteria, Settings
from podzol.modelling.columns import VARYING
from podzol.modelling.dynamics.requests import Simulation
from podzol.modelling.flags import flag_column
from podzol.modelling.table_functions import TableFunction
from podzol.models.safe import quantities
from podzol.models.safe.minerals import columns as mineral_columns
from podzol.models.safe.minerals.estimation import BASE_ELEMENTS
from podzol.models.safe.minerals.rate_laws import Reactions
from podzol.models.safe.profile.preparation import FLUXES, Purpose, prepare
from podzol.models.safe.settings import ProfileSettings


def simulate(asked: Simulation) -> pd.DataFrame:
    from podzol.models.safe import starts
    from podzol.models.safe.profile import runs

    by_layer, chart = asked.options["by_layer"], asked.options["chart"]
    if chart:
        check_figure_destination(Path(chart))
    start = starts.from_table(asked)
    engine = start.engine
    assert isinstance(engine, runs.Profiles)
    sites = engine.columns(start.sites)[0]
    is_layered = bool(by_layer or chart)
    chosen = arguments.reported(asked.report_years, asked.years, runs.row_count(sites, is_layered))
    states = engine.states(sites, start.drivers, asked.years, chosen, is_layered, asked.threads)
    fitted = ("lg_k_al_bc", "lg_k_h_bc") if asked.calibrate == "exchange" else ()
    layers = runs.layer_table(start.sites, states, start.flags, fitted) if is_layered else pd.DataFrame()
    if chart:
        from podzol.models.safe.figures import save_charts

        save_charts(layers, Path(chart))
    return layers if by_layer else runs.zone_table(start.sites, states, start.flags)


@TableFunction(
    ["site", *FLUXES, "f_denitrification", "and of the site or its layers: minerals, bulk_density, theta, clay, silt"],
    [
        *("site", "bc_weathering", "ca_weathering", "mg_weathering", "k_weathering", "na_weathering"),
        *("cl_max_s", "cl_min_n", "cl_max_n", "cl_nut_n", "ph", "al", "bc", "al_bc", "mineral_residual", "flag"),
    ],
)
def weathering(
    sites: TableLike,
    layers: TableLike | None = None,
    *,
    deposition: TableLike | None = None,
    year: int | None = None,
    by_layer: bool = False,
    criteria: Criteria = (),
    settings: Settings = None,
    threads: int | None = None,
    reference: Replacements | None = None,
    columns: Columns = None,
) -> pd.DataFrame:
    """Weathering and critical loads at the steady state of a layered soil (PROFILE), a row per site or layer.

    Weathering and chemistry are those at the critical load of sulphur, or under the `deposition` of a `year`.
    `settings` are keys of the config's section `safe`, as `{"rate_law": "palandri_kharaka"}`.
    """
    from podzol.models.safe import starts
    from podzol.models.safe.profile.mass_balance import taking_limits
    from podzol.models.safe.profile.steady_state import steady_state

    if year is not None and deposition is None:
        raise InputError("year: chooses among the years of a deposition table. Give that too.")
    engine = starts.engine_of(arguments.settings(ProfileSettings, **(settings or {})), load_reference(reference))
    by_year = None if deposition is None else DepositionTable(deposition, (*VARYING, *quantities.LITTER), total_n=True)
    purpose = Purpose(False, False, by_year.names if by_year else (), taking_limits(criteria))
    table = Table(sites, "site table", columns)
    checked, flags = prepare(table, starts.layers_of(layers, engine), engine.reactions, engine.settings, purpose)
    if by_year:
        chosen = int(max(by_year.years)) if year is None else arguments.period((year, year), "year").start
        checked = checked.assign(**{name: one.at([chosen])[0] for name, one in by_year.series(checked).items()})
    return steady_state(checked, flags, engine, by_layer, threads)


@TableFunction(
    ["site", *(quantities.TOTALS[element].name for element in BASE_ELEMENTS), "or their oxides, as cao"],
    ["site", "each mineral [%]", "mineral_residual", "residual_ca and so on [%]", "flag"],
    units_like={"residual_": "mineral_residual"},
)
def mineralogy(
    samples: TableLike, *, settings: Settings = None, reference: Replacements | None = None, columns: Columns = None
) -> pd.DataFrame:
    """The minerals that best explain total element contents, a row per sample.

    `settings={"minerals": [...]}` names those that are present. A residual is what was given, less what they hold.
    """
    chosen, tables = arguments.settings(ProfileSettings, **(settings or {})), load_reference(reference)
    law, other = Reactions.of(chosen.rate_law, tables), Reactions.of("palandri_kharaka", tables)
    formulas = other.formulas | law.formulas
    names = mineral_columns.candidates(chosen, law.formulas if law.is_replaced else formulas, law.is_replaced)
    if unknown := [name for name in names if name not in formulas]:
        raise InputError(f"minerals: there is no formula for {some_of(unknown)}; known: {some_of(formulas, 60)}.")
    table = Table(samples, "table of samples", columns)
    table.take(["site"])
    table.take_as_given([quantities.LAYER])
    mineral_columns.take_contents(table, is_required=True)
    rows = table.finish()
    found, is_poor = mineral_columns.estimated(rows, {name: formulas[name] for name in names}, table.origin)
    flags = {"poor_mineral_fit": is_poor, "ambiguous": found.is_ambiguous}
    return pd.concat(
        [
            rows.filter(["site", "layer"]),
            found.minerals.assign(mineral_residual=found.residual),
            found.misfit.rename(columns=lambda element: f"residual_{element.lower()}"),
        ],
        axis=1,
    ).assign(flag=flag_column(flags, len(rows)))
