"""VSD and SMART in the workflow."""

import pandas as pd

from podzol.core import layout
from podzol.io.tables.table import Table
from podzol.modelling.chemistry.preparation import Prepared, prepare, with_blanks_filled
from podzol.modelling.drivers import with_growth
from podzol.modelling.flags import flag_column, only_if_measured
from podzol.modelling.jobs import Batch
from podzol.models.vsd_smart import potassium
from podzol.models.vsd_smart.settings import SmartSettings

_OBSERVED = ("base_saturation", "al_saturation", "cn_ratio")
_FLAG = "flag."


def _with_smart_settings(sites: pd.DataFrame, settings: SmartSettings) -> pd.DataFrame:
    al_weathering = settings.al_weathering_ratio * (sites["bc_weathering"] + sites["na_weathering"])
    extras = settings.model_dump(include={"f_nitrification", "organic_acids", "organic_model"})
    return with_blanks_filled(sites, al_weathering=al_weathering, **extras)


def starting_sites(batch: Batch, sites: pd.DataFrame, name: str) -> Prepared:
    """The inputs of VSD or SMART, with the start that the config asks for."""
    settings, period = getattr(batch.config, name), batch.config.years.simulated
    calibrated = settings.start.startswith("calibrate")
    if calibrated:
        observed = {f"observed_{quantity}": sites[quantity] for quantity in _OBSERVED}
        sites = with_blanks_filled(sites, observed_year=batch.config.inputs.survey_year, **observed)
    if settings.start != "base_saturation":
        sites = sites.drop(columns="base_saturation")
    if isinstance(settings, SmartSettings):
        sites = _with_smart_settings(sites, settings)
    calibrate = settings.start.removeprefix("calibrate_") if calibrated else None
    drivers = batch.series("deposition")
    if not (isinstance(settings, SmartSettings) and settings.potassium == "apart"):
        return prepare(Table.own(sites, layout.INPUTS), drivers, name, period, calibrate, batch.threads)
    table = Table.own(only_if_measured(sites, ["lg_k_al_bc", "lg_k_h_bc"]), layout.INPUTS)
    potassium.take_constants(table, batch.reference)
    return prepare(
        table, drivers, name, period, calibrate, batch.threads, lambda own: potassium.move_to_sodium(own, ())
    )


def calibrate(batch: Batch) -> None:
    """Once for all scenarios."""
    sites, _, flags = starting_sites(batch, batch.read("inputs"), batch.job.subject)
    batch.write("start", sites.assign(**{_FLAG + name: rows for name, rows in flags.items()}))


def _calibrated(batch: Batch) -> Prepared:
    sites = batch.read("start")
    flags = {name.removeprefix(_FLAG): sites.pop(name).to_numpy() for name in list(sites) if name.startswith(_FLAG)}
    return Prepared(sites, with_growth(sites, batch.series("deposition")), flags)


def simulate(batch: Batch) -> None:
    from podzol.modelling.chemistry import simulation  # Numba is slow to import

    name: simulation.Model = "smart" if batch.job.subject == "smart" else "vsd"
    sites, drivers, flags = (
        _calibrated(batch) if batch.job.inputs("start") else starting_sites(batch, batch.read("inputs"), name)
    )
    years = batch.config.years
    kept = years.kept
    if name == "smart":  # what the semi-empirical model starts from, and is refitted to
        wanted = {batch.config.semi_empirical.handover_year, batch.config.inputs.survey_year}
        kept = sorted({*kept, *(year for year in wanted if year in years.simulated)})
    batch.write("results", simulation.simulate(sites, drivers, years.simulated, kept, name, batch.threads, flags))
    batch.write("sites", sites.assign(flag=flag_column(flags, len(sites))))
