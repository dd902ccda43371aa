"""VSD and SMART: the shared chemistry, without and with its further processes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from podzol.core import layout
from podzol.core.settings.config import Config
from podzol.modelling.declaration import Step
from podzol.modelling.dynamics.declaration import DynamicModel, Option, Restart
from podzol.modelling.topics import Topic, chemistry_by_year
from podzol.models.vsd_smart.settings import Potassium, SmartSettings, VsdSettings

_METHODS = {
    "vsd": "Mass and charge balances with cation exchange: Posch et al. (2003). Calcareous soils count as protected.",
    "smart": "VSD with sulphate sorption, carbonate, Al hydroxide and organic acids: De Vries et al. (2003).",
}


def _has_one_past(config: Config) -> bool:
    """Whether all scenarios follow the history up to the survey, so that they start alike."""
    scenarios, survey = config.scenarios.values(), config.inputs.survey_year
    return config.inputs.percolation != "weather_by_year" and not any(
        one.deposition or one.optimised or (one.from_year or survey) < survey for one in scenarios
    )


def _steps(name: str, config: Config) -> Iterator[Step]:
    uses = [name, "years", "inputs.survey_year", *(["semi_empirical.handover_year"] if name == "smart" else [])]
    step = partial(
        Step, uses=uses, tables=["ca_mg_exchange_constants"] * (name == "smart"), by_site=True, threaded=True
    )
    sites = {"inputs": layout.INPUTS}
    if getattr(config, name).start.startswith("calibrate") and _has_one_past(config):
        started = {"start": f"work/starts/{name}.parquet"}
        yield step(
            f"calibrate__{name}",
            "calibrate",
            sites | {"deposition": layout.HISTORY},
            started,
            beside=len(config.scenarios) - 1,
        )
        sites = started
    gives = {"results": layout.SIMULATION.format(model=name), "sites": layout.STARTING_SITES.format(model=name)}
    yield step(f"simulate__{name}", "simulate", sites | {"deposition": layout.DEPOSITION}, gives)


def _results(name: str, config: Config) -> Iterator[Topic]:
    topic = chemistry_by_year(config, name, name.upper(), _METHODS[name], "al_bc", "cn_ratio")
    yield replace(topic, painted=["ph"] if name == "vsd" else [])


def _check_start(name: str, config: Config) -> None:
    if getattr(config, name).start.startswith("calibrate") and config.inputs.survey_year < config.years.start:
        raise ValueError(
            f"{name}.start calibrates to inputs.survey_year ({config.inputs.survey_year}), which lies "
            f"before years.start: start earlier, or set {name}.start to base_saturation"
        )


def _check(name: str, config: Config) -> None:
    if name in config.models:
        _check_start(name, config)


def _model(name: str, settings: type[VsdSettings]) -> DynamicModel:
    steps, results, check = partial(_steps, name), partial(_results, name), partial(_check, name)
    restart = Restart(check=partial(_check_start, name))
    model = DynamicModel(name, __name__, settings, steps, results, check, restart=restart)
    if name == "vsd":
        return replace(model, is_default=True, figures=["immobilisation", "saturation"])
    potassium = "For SMART: apart lets only Ca and Mg exchange."
    return replace(model, options=[Option("potassium", potassium, Potassium | None)])


MODELS = [_model("vsd", VsdSettings), _model("smart", SmartSettings)]
