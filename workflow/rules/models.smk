# A rule for each step that a model declares, in src/podzol/models/<model>/__init__.py.
for model in MODELS:
    for step in model.steps(RUN.config):

        rule:
            name:
                step.rule
            input:
                **(step.needs or {"begun": layout.BEGUN}),
            output:
                **{name: in_chunks(path) if step.by_site else path for name, path in step.gives.items()},
            params:
                **({"chunks": RUN.chunks} if step.by_site else {}),
                stage=f"{model.package}.steps.{step.function}",
                uses=RUN.uses(*step.uses, tables=step.tables),
            threads: shared_threads((len(SCENARIOS) if step.is_by_scenario else 1) + step.beside) if step.threaded else 1
            priority: 2 if step.threaded else 1  # the longest ways to the atlas begin first
            resources:
                **needs(4000, 30),
            log:
                step_log(step),
            conda:
                ENVIRONMENT
            script:
                STAGE

    # A model's name as a target asks for its results and maps.
    if model.is_run(RUN.config):

        rule:
            name:
                model.name
            input:
                files_of_model(model, RUN.config),
