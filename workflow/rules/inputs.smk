OF_MODELS = [model.input_rules for model in MODELS if model.chosen_rules(RUN.config)]


rule site_inputs:
    input:
        receptors=layout.RECEPTORS,
        extras=layout.SITE_EXTRAS,
        water=[] if RUN.config.inputs.percolation == "climate" else layout.WATER_BALANCE,
    output:
        inputs=in_chunks(layout.INPUTS),
    params:
        stage="podzol.pipeline.stages.inputs.inputs",
        chunks=RUN.chunks,
        uses=RUN.uses(
            *input_keys(RUN.config),
            *[key for own in OF_MODELS for key in own.uses],
            tables=[*INPUT_TABLES, *[name for own in OF_MODELS for name in own.tables]],
        ),
    priority: 2
    resources:
        **needs(4000, 30),
    log:
        chunk_log("site_inputs"),
    conda:
        ENVIRONMENT
    script:
        STAGE


rule aggregate_units:
    input:
        inputs=layout.INPUTS,
    output:
        units=layout.AGGREGATE_UNITS,
    params:
        stage="podzol.pipeline.stages.inputs.aggregate",
        uses=RUN.uses(),
    resources:
        **needs(4000, 30),
    log:
        "logs/aggregate_units.log",
    conda:
        ENVIRONMENT
    script:
        STAGE


rule inputs:
    input:
        layout.INPUTS,
        layout.AGGREGATE_UNITS,


rule deposition__series:
    input:
        receptors=layout.RECEPTORS,
        extras=layout.SITE_EXTRAS if WATER_BY_YEAR or DRY_BY_FOREST else [],
        water=layout.WATER_BALANCE if WATER_BY_YEAR else [],
        solution=lambda wildcards: layout.OPTIMISED_SCENARIO if RUN.config.scenarios[wildcards.scenario].optimised else [],
    output:
        series=layout.DEPOSITION,
    params:
        stage="podzol.pipeline.stages.deposition.series",
        uses=scenario_uses,
    priority: 2
    resources:
        **needs(4000, 30),
    log:
        "logs/deposition/{scenario}.log",
    conda:
        ENVIRONMENT
    script:
        STAGE


rule deposition__table:
    input:
        receptors=layout.RECEPTORS,
        deposition=layout.DEPOSITION,
    output:
        table=in_chunks(layout.DEPOSITION_TABLE),
    params:
        stage="podzol.pipeline.stages.deposition.table",
        chunks=RUN.chunks,
        uses=RUN.uses("years.report"),
    resources:
        **needs(4000, 30),
    log:
        chunk_log("deposition_table/{scenario}"),
    conda:
        ENVIRONMENT
    script:
        STAGE


rule deposition:
    input:
        expand(layout.DEPOSITION_TABLE, scenario=SCENARIOS),
        [path for topic in RUN.topics if topic.family == "deposition" for path in topic.files(GRIDS)],


rule deposition_history:
    input:
        receptors=layout.RECEPTORS,
        extras=layout.SITE_EXTRAS if DRY_BY_FOREST else [],
    output:
        series=layout.HISTORY,
    params:
        stage="podzol.pipeline.stages.deposition.series",
        uses=history_uses(),
    priority: 2
    resources:
        **needs(4000, 30),
    log:
        "logs/deposition_history.log",
    conda:
        ENVIRONMENT
    script:
        STAGE
