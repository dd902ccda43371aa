"""The commands around the workflow."""

import os
import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

import podzol
from podzol.cli import country_project
from podzol.core.errors import WARNING, InputError, collected_notes, labelled, refuse_warnings
from podzol.core.project_files import DEFAULT_CONFIG, STARTER_FILES
from podzol.pipeline.engine.memory import importing, keep_freed_memory

ConfigFile = Annotated[Path | None, typer.Option("--config", help="Config file. Default: the bundled data.")]
DataDir = Annotated[Path | None, typer.Option(help="Folder that {data} stands for in the config.")]
Results = Annotated[Path, typer.Option("--out", help="Results folder.")]
STRICT = "End with status 2 if there is a warning."
Strict = Annotated[bool, typer.Option("--strict", help=STRICT)]
EXAMPLES = {
    "run": "podzol run --config config.yaml",
    "init": "podzol init another",
    "check": "podzol check --config config.yaml",
    "plot": "podzol run --config config.yaml\npodzol plot map critical_loads --variable cl_max_s_p05 -o loads.png",
    "export": "podzol run --config config.yaml\npodzol export critical_loads -o loads.gpkg",
    "publish": "podzol run --config config.yaml\npodzol publish --out results site",
}


def example_of(commands: str) -> str:
    """The mark keeps the lines as they are."""
    return "\b\nExample, in the folder that `podzol init` writes:\n" + textwrap.indent(commands, "  ")


def run(
    context: typer.Context,
    targets: Annotated[
        list[str] | None,
        typer.Argument(help="receptors, inputs, deposition, a model's name, a result file, or all (the default)."),
    ] = None,
    config: ConfigFile = None,
    data_dir: DataDir = None,
    out: Results = Path("results"),
    cores: Annotated[int | None, typer.Option(min=1, help="Cores to use. Default: all.")] = None,
    profile: Annotated[
        str | None, typer.Option(help="slurm, or the folder of a Snakemake profile of your own.")
    ] = None,
    strict: Strict = False,
) -> None:
    """Run the workflow, or what has changed since the last run. Options after -- go to Snakemake."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # read on import, and local jobs are forks of this process
    with importing():
        from podzol.cli.launch import launch

    keep_freed_memory()
    launch(targets or ["all"], config or DEFAULT_CONFIG, data_dir, out, cores, profile, context.obj or [], strict)


def init(
    folder: Annotated[
        Path | None, typer.Argument(help="Folder to write to; it is made if need be. With --country: this one.")
    ] = None,
    country: Annotated[
        list[str] | None, typer.Option(help="Start a project on open data for this country, as SVK or Slovakia.")
    ] = None,
    strict: Strict = False,
) -> None:
    """Write a commented config and sample tables that run as they are."""
    if country:
        contents = {name: text.encode() for name, text in country_project.country_files(country).items()}
    elif folder is None:
        raise InputError("Name a folder for the samples, or start a country's project with --country.")
    else:
        contents = {file.name: file.read_bytes() for file in sorted(STARTER_FILES.iterdir())}
    folder = folder or Path()
    if taken := [str(folder / name) for name in contents if (folder / name).exists()]:
        raise InputError(f"{', '.join(taken)}: exists already, and would be lost. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from error
    print(f"Wrote {', '.join(contents)} to {folder.resolve() if folder == Path() else folder}. There, try:")
    if country:
        print(country_project.NEXT_STEPS)
        return
    print(
        "  podzol run --config config.yaml\n"
        "  podzol critical-loads sites.csv -o loads.csv\n"
        "  podzol exceedance loads.csv --deposition deposition.csv -o -\n"
        "  podzol simulate sites.csv --deposition deposition.csv --model vsd --years 1880:2100 -o vsd.csv\n"
        "  podzol carbon chronosequences.csv -o -\n"
        "  podzol budgets synthetic_fluxes.csv --sites synthetic_sites.csv -o -"
    )


def check(config: ConfigFile = None, data_dir: DataDir = None, strict: Strict = False) -> None:
    """Read every source and report its problems, units, values, years and coverage, without running."""
    from podzol.pipeline.config_file import read_config
    from podzol.pipeline.survey import stand_ins, survey

    chosen = read_config(config or DEFAULT_CONFIG, data_dir)
    findings = survey(chosen)
    for key, finding in findings.items():
        state = "not given; targets that need it will stop" if finding.absent else "FAULT" if finding.faults else "ok"
        if finding.covered is not None:
            state += f", covers {finding.covered:.1%} of the forest"
            state += f" ({finding.filled:.1%} by the nearest value)" if finding.filled else ""
        print(f"{key}: {state}", *(f"  {line}" for line in (*finding.readings, *labelled(finding.notes))), sep="\n")
    made_up = stand_ins(chosen, findings)
    for line in made_up:
        print(line)
    sys.stdout.flush()
    if faults := [fault for finding in findings.values() for fault in finding.faults]:
        raise InputError("\n".join([f"{len(faults)} of the sources cannot be used as they are.", *faults]))
    if strict:
        refuse_warnings([*(line for finding in findings.values() for line in finding.notes), *made_up])


def plot(
    kind: Annotated[
        str, typer.Argument(help="map, traces, distributions or site; or a model's own: see docs/figures.md.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .png, .pdf or .svg file.")],
    name: Annotated[
        str | None,
        typer.Argument(
            help="A result (vsd_gothenburg for a map, vsd for charts) or a site; for isochrones also a country, "
            "and for curves a scenario."
        ),
    ] = None,
    variable: Annotated[str | None, typer.Option(help="Variable of a map, as in its NetCDF file.")] = None,
    grid: Annotated[str | None, typer.Option(help="Grid of a map. Default: the last in the config.")] = None,
    year: Annotated[int | None, typer.Option(help="Year of a map or distribution. Default: the last.")] = None,
    minus: Annotated[str | None, typer.Option(help="Another result, to map the difference from.")] = None,
    out: Results = Path("results"),
    strict: Strict = False,
) -> None:
    """Draw one figure from the results of a finished run."""
    from podzol.io.output.table_output import check_figure_destination
    from podzol.report.figures.saving import save

    check_figure_destination(output)
    results = podzol.open_results(out)
    if strict:
        refuse_warnings(WARNING + line for line in results.warnings)
    save(results.plot(kind, name, variable=variable, grid=grid, year=year, minus=minus), [output])
    print(f"Wrote {output}")


def export(
    name: Annotated[str, typer.Argument(help="A result, as critical_loads or vsd; or receptors, or inputs.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .gpkg file; or .parquet, for GeoParquet.")],
    scenario: Annotated[str | None, typer.Option(help="Scenario, if the result has several.")] = None,
    year: Annotated[int | None, typer.Option(help="One year. Default: a row per site and year.")] = None,
    out: Results = Path("results"),
    strict: Strict = False,
) -> None:
    """Write a run's results by site as points, in a GeoPackage or GeoParquet."""
    results = podzol.open_results(out)
    warned = [WARNING + line for line in results.warnings]
    if strict:
        refuse_warnings(warned)
    results.export(name, output, scenario=scenario, year=year)
    print(f"Wrote {output}", *warned, sep="\n")


def publish(
    folder: Annotated[Path, typer.Argument(help="Folder of the site: new, empty, or that of an earlier one.")],
    out: Results = Path("results"),
    include: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILES",
            help="Downloads beyond tables, netcdf and geotiff: geopackage, figures, pdf, sites, all, or a path with *.",
        ),
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="FILES", help="Downloads to leave out, likewise.")
    ] = None,
    author: Annotated[list[str] | None, typer.Option(help="For the citation; once for each.")] = None,
    licence: Annotated[str | None, typer.Option(help="Of the results, as CC-BY-4.0.")] = None,
    url: Annotated[str | None, typer.Option(help="The site's address or DOI, for the citation.")] = None,
    strict: Strict = False,
) -> None:
    """Write a static site: the atlas, downloads, credits, checksums and a STAC catalogue."""
    with collected_notes() as notes:
        podzol.open_results(out).publish(
            folder,
            include=include or (),
            exclude=exclude or (),
            authors=author or (),
            licence=licence,
            url=url,
            strict=strict,
        )
    sizes = [path.stat().st_size for path in folder.rglob("*") if path.is_file() and ".git" not in path.parts]
    print(
        f"Wrote {len(sizes):,} files of {sum(sizes) / 1e6:,.0f} MB to {folder}. Open {folder / 'index.html'}.",
        *labelled(notes),
        sep="\n",
    )
