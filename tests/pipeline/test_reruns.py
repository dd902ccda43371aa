"""One finished project is copied for each test, which also shows that moving a project reruns nothing."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import chdir

import pandas as pd
import pytest

from podzol.core.project_files import PACKAGE, PROJECT, SNAKEFILE
from podzol.core.reference import built_in
from podzol.pipeline.engine import records
from support import maps
from support.maps import podzol

RUN = ("run", "--config", "config.yaml")
FROM_THE_OVERLAY = {"overlay_tile", "receptors", "site_inputs", "deposition__series", "mass_balance", "exceedance"}
CUT = {"from_year": 2000, "reductions": [{"year": 2020, "s": 80}]}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    config = maps.make_project(folder)
    podzol(*RUN, "--cores", 2, cwd=folder)
    return folder, config


@pytest.fixture
def project(finished, tmp_path):
    folder = shutil.copytree(finished[0], tmp_path / 'Wälder "neu" {x} l\'an')
    return folder, json.loads(json.dumps(finished[1]))


def planned(folder, **options):
    """The rules up to the models that a run would execute."""
    return (
        set(re.findall(r"^(?:local)?rule (\w+):", podzol(*RUN, "--", "-n", cwd=folder, **options).stdout, re.M))
        & FROM_THE_OVERLAY
    )


def published(folder):
    results = folder / "results"
    files = (path for path in results.rglob("*") if path.is_file())
    return {
        str(path.relative_to(results)): path.read_bytes() if path.suffix not in (".gpkg", ".json") else None
        for path in files
        if path.relative_to(results).parts[0] not in (".snakemake", "logs", "work")
    }


def rewrite_with_an_older_date(path, write):
    write()
    os.utime(path, (1e9, 1e9))


def test_a_touch_and_a_move_rerun_nothing(project):
    folder, _ = project
    for path in folder.glob("*.*"):
        path.touch()
    assert "Nothing to do" in podzol(*RUN, cwd=folder).stdout


def test_new_content_with_an_older_date_reruns_what_depends_on_it(project):
    folder, _ = project
    warmer = maps.climate()
    warmer["temperature"] += 1
    rewrite_with_an_older_date(folder / "climate.nc", lambda: warmer.to_netcdf(folder / "climate.nc"))
    assert planned(folder) == {"site_inputs", "mass_balance", "exceedance"}


def test_an_edited_dbf_reruns_the_overlay_and_a_removed_prj_stops_the_run(project):
    folder, _ = project
    dbf = folder / "soil.dbf"
    rewrite_with_an_older_date(dbf, lambda: dbf.write_bytes(dbf.read_bytes().replace(b"  3", b"  1")))
    assert planned(folder) == FROM_THE_OVERLAY
    (folder / "soil.prj").unlink()
    before = published(folder)
    assert "soil.shp: has no coordinate system" in podzol(*RUN, cwd=folder, status=2).stderr
    assert published(folder) == before


def test_an_association_leaves_the_tiles_alone(project):
    folder, _ = project
    maps.ASSOCIATIONS.replace("Lo", "Be").to_csv(folder / "associations.csv", index=False)
    assert planned(folder) == FROM_THE_OVERLAY - {"overlay_tile"}


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({"reference": {"drainage": "drainage.csv"}}, {"site_inputs", "mass_balance", "exceedance"}),
        ({"critical_loads": {"n_acceptable": 0.04}}, {"mass_balance", "exceedance"}),
        ({"smart": {"organic_acids": 0.1}, "min_area_km2": 1.0}, set()),
    ],
)
def test_a_table_or_setting_reruns_just_what_uses_it(project, change, rules):
    folder, config = project
    built_in("drainage").replace(0.1, 0.15).to_csv(folder / "drainage.csv", index=False)
    maps.write_config(folder, config | change)
    assert planned(folder) == rules


def test_another_library_or_lost_records_rerun_everything(project, tmp_path):
    folder, _ = project
    other = shutil.copytree(PACKAGE, tmp_path / "other" / "src" / "podzol")
    for name in ("Snakefile", "workflow"):
        (tmp_path / "other" / name).symlink_to(PROJECT / name)
    environment = os.environ | {"PYTHONPATH": str(other.parent)}
    assert planned(folder, env=environment) == set()
    (other / "transfer/soil/properties.py").write_text(
        (other / "transfer/soil/properties.py").read_text().replace("27.25", "27.5")
    )
    assert planned(folder, env=environment) == FROM_THE_OVERLAY
    shutil.rmtree(folder / "results" / ".snakemake")
    assert planned(folder) == FROM_THE_OVERLAY


def test_a_scenario_comes_and_goes_without_a_trace(project):
    folder, config = project
    before, stamp = published(folder), (folder / "results/exceedance/baseline.parquet").stat().st_mtime_ns
    maps.write_config(folder, config | {"scenarios": {"baseline": {}, "cut": CUT}})
    said = podzol(*RUN, cwd=folder).stdout
    assert "Changed since the last run: scenarios.\nTo redo: deposition (2), exceedance, maps (2)," in said
    assert set(pd.read_csv(folder / "results/tables/exceedance_by_country.csv")["scenario"]) == {
        "baseline",
        "cut",
    }
    (folder / "results/maps/mine.txt").write_text("a user's own file")
    maps.write_config(folder, config)
    podzol(*RUN, cwd=folder)
    assert published(folder) == before | {"maps/mine.txt": b"a user's own file"}
    assert (folder / "results/exceedance/baseline.parquet").stat().st_mtime_ns == stamp


def test_a_removed_grid_does_not_linger_and_the_run_says_what_changed(project):
    folder, config = project
    maps.write_config(folder, config | {"grids": ["emep50"], "models": []})
    assert re.search(
        "Changed since the last run: grids.*\nTo redo: overlay tile, receptors",
        podzol(*RUN, cwd=folder).stdout,
    )
    assert not [
        name for name in published(folder) if "half_degree" in name or "critical" in name or "exceedance" in name
    ]


def test_after_a_second_run_a_kill_and_a_full_disk_one_core_finishes_with_the_same_results(finished, tmp_path):
    shutil.copytree(finished[0], tmp_path, ignore=shutil.ignore_patterns("results"), dirs_exist_ok=True)
    running = subprocess.Popen(maps.command(*RUN), cwd=tmp_path, start_new_session=True, stdout=subprocess.DEVNULL)
    while not (tmp_path / "results/receptors.parquet").exists():
        assert running.poll() is None
        time.sleep(0.02)
    os.killpg(running.pid, signal.SIGSTOP)
    assert "another run is using this folder" in podzol(*RUN, cwd=tmp_path, status=2).stderr
    os.killpg(running.pid, signal.SIGKILL)
    running.wait()

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    assert "cannot be written" in podzol(*RUN, cwd=tmp_path, status=2, preexec_fn=small_disk).stderr
    whole = published(finished[0])
    assert all(content == whole[name] for name, content in published(tmp_path).items() if ".partial" not in name)
    podzol(*RUN, "--cores", 1, cwd=tmp_path)
    assert published(tmp_path) == whole


def test_plain_snakemake_does_what_podzol_run_does(project):
    folder, _ = project
    before = published(folder)
    (folder / "results/tables/flags.csv").unlink()
    arguments = ["--snakefile", SNAKEFILE, "--cores", "1", "--configfile", "config.yaml"]
    subprocess.run([sys.executable, "-m", "snakemake", *arguments], cwd=folder, check=True, capture_output=True)
    assert published(folder) == before


def test_all_missing_things_are_named_before_any_work(tmp_path):
    config = maps.make_project(tmp_path)
    (tmp_path / "dem.tif").unlink()
    maps.ASSOCIATIONS.replace("Lo", "Loam").to_csv(tmp_path / "associations.csv", index=False)
    config["sources"]["countries"]["field"] = "code"
    del config["sources"]["climate"]
    maps.write_config(tmp_path, config)
    causes = ("dem.tif: the file does not exist", "soil type Loam is not known", "has no field 'code'")
    refusal = podzol(*RUN, cwd=tmp_path, status=2).stderr
    assert all(cause in refusal for cause in (*causes, "sources.climate: is missing"))
    assert not (tmp_path / "results/work").exists()
    checked = podzol("check", "--config", "config.yaml", cwd=tmp_path, status=2)
    assert all(cause in checked.stderr for cause in causes)
    assert "sources.climate_zones: ok, covers 100.0% of the forest" in checked.stdout


def test_a_target_needs_only_its_own_sources(tmp_path):
    config = maps.make_project(tmp_path)
    config["sources"] = {name: config["sources"][name] for name in ("soil", "forest", "climate_zones", "altitude")}
    maps.write_config(tmp_path, config)
    podzol("run", "receptors", "--config", "config.yaml", cwd=tmp_path)
    assert set(pd.read_parquet(tmp_path / "results/receptors.parquet")["country"]) == {"unknown"}
    assert (
        "'everything' is no target"
        in podzol("run", "everything", "--config", "config.yaml", cwd=tmp_path, status=2).stderr
    )


def warm_the_climate(folder):
    warmer = maps.climate()
    warmer["temperature"] += 1
    warmer.to_netcdf(folder / "climate.nc")


def test_touch_mends_dates_but_is_refused_after_an_edit(project):
    folder, _ = project
    vouched = (folder / "results/provenance.json").read_text()
    (folder / "results/receptors.parquet").touch()
    podzol(*RUN, "--", "--touch", cwd=folder)
    assert planned(folder) == set()
    warm_the_climate(folder)
    assert "sources.climate. --touch would" in podzol(*RUN, "--", "--touch", cwd=folder, status=2).stderr
    assert (folder / "results/provenance.json").read_text() == vouched
    assert planned(folder) == {"site_inputs", "mass_balance", "exceedance"}


@pytest.mark.parametrize("is_half_redone", [False, True])
def test_provenance_is_not_written_for_results_that_snakemake_was_told_to_keep(project, is_half_redone):
    folder, _ = project
    loads = pd.read_parquet(folder / "results/critical_loads.parquet")
    warm_the_climate(folder)
    if is_half_redone:
        podzol(*RUN, "inputs", cwd=folder)
    podzol(*RUN, "--", "--touch", "--no-hooks", cwd=folder)
    (folder / "results/provenance.json").unlink(missing_ok=True)
    refusal = podzol(*RUN, cwd=folder, status=2).stderr
    assert not (folder / "results/provenance.json").exists()
    podzol(*RUN, *refusal.partition("Run again with:")[2].split(), cwd=folder)
    assert not loads.equals(pd.read_parquet(folder / "results/critical_loads.parquet"))
    assert (folder / "results/provenance.json").exists()


def test_strict_stops_before_the_work_for_a_stand_in(tmp_path):
    maps.make_project(tmp_path)
    assert "Warning: Rests on stand-in data (base_cations)" in podzol(*RUN, "--strict", cwd=tmp_path, status=2).stderr
    assert not (tmp_path / "results/work").exists()


def test_strict_refuses_the_warnings_of_results_that_are_up_to_date(project):
    folder, config = project
    before = published(folder)
    for more in ((), ("--", "--keep-going")):
        assert "Warning: Rests on stand-in" in podzol(*RUN, "--strict", *more, cwd=folder, status=2).stderr
    maps.write_config(folder, config | {"critical_loads": {"n_acceptable": 0.04}})
    assert "Warning: Rests on stand-in" in podzol(*RUN, "--strict", cwd=folder, status=2).stderr
    assert published(folder) == before


def test_strict_passes_clean_results_and_refuses_a_warning_of_an_earlier_run(tmp_path):
    maps.make_project(tmp_path)
    podzol(*RUN, "receptors", "--strict", cwd=tmp_path)
    record = records.read_records(tmp_path / "results")[-1]
    record.notes.append("Warning: The forest is odd.")
    with chdir(tmp_path / "results"):
        record.save()
    assert "Warning: The forest is odd." in podzol(*RUN, "receptors", cwd=tmp_path).stdout
    for target in ("receptors", "inputs"):
        assert "Warning: The forest is odd." in podzol(*RUN, target, "--strict", cwd=tmp_path, status=2).stderr


def test_a_graph_is_all_that_the_standard_output_holds(project):
    graph = podzol(*RUN, "--", "--dag", "dot", cwd=project[0]).stdout.strip()
    assert graph.startswith("digraph") and graph.endswith("}")


def test_snakemakes_report_lists_the_figures_and_tables(project):
    folder, _ = project
    podzol(*RUN, "--", "--report", folder / "report.zip", cwd=folder)
    with zipfile.ZipFile(folder / "report.zip") as report:
        names = {name.rpartition("/")[2] for name in report.namelist()}
    wanted = {
        path.name for pattern in ("figures/**/*.png", "tables/*.csv") for path in (folder / "results").glob(pattern)
    }
    assert wanted | {"provenance.json"} <= names


HOST = """
module soils:
    snakefile: {snakefile!r}
    {place}

use rule * from soils as soils_*

onstart:
    soils.RUN.start()

rule own:
    default_target: True
    input: "mine.txt", rules.soils_inputs.input
    output: "copy.txt"
    shell: "cp {{input[0]}} {{output}}"
"""


def test_as_a_module_it_gives_the_same_results_and_leaves_its_host_in_place(finished, tmp_path):
    shutil.copytree(finished[0], tmp_path, ignore=shutil.ignore_patterns("results"), dirs_exist_ok=True)
    maps.write_config(tmp_path, finished[1] | {"chunks": 2})
    (tmp_path / "mine.txt").write_text("the host's")
    (tmp_path / "host.yaml").write_text("samples: 3")

    def host(place, *more):
        (tmp_path / "Snakefile").write_text(HOST.format(snakefile=str(SNAKEFILE), place=place))
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "--configfile", "host.yaml", *more]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    host('config: {"config_file": "config.yaml"}')
    assert (tmp_path / "copy.txt").read_text() == "the host's"
    pd.testing.assert_frame_equal(*(pd.read_parquet(one / "results/inputs.parquet") for one in (tmp_path, finished[0])))
    assert "Nothing to be done" in host('config: {"config_file": "config.yaml"}\n    prefix: "results"', "-n")
    assert "other/inputs.parquet" in host('config: {"config_file": "config.yaml", "out": "other"}', "-n")
