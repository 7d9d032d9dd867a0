# The page that gathers every study that ran.

from pathlib import Path

from neomontage.rules.report import (
    full_size_command,
    head_cards,
    shown_studies,
    templates_digest,
    why_no_population,
)

shown = shown_studies(settings.studies, population.why_not)
cards = head_cards(heads, [studies[name].shown_heads for name in shown])


rule report_page:
    input:
        studies=[getattr(rules, name).input for name in shown],
        sections=expand(paths.SECTION, study=shown),
        heads=[card.files for card in cards.values()],
    output:
        page=report(paths.REPORT, category="Report"),
        answer=report(paths.ANSWER, category="Report"),
    log:
        "results/logs/report_page.log",
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(10),
    params:
        studies=shown,
        no_population=why_no_population(settings.studies, population.why_not),
        full_size=full_size_command(
            workflow.config_settings.configfiles,
            workflow.config_settings.config_args,
            Path() if workflow.overwrite_workdir else None,
        ),
        seed=settings.seed,
        settings=settings.model_dump(mode="json"),
        heads=cards,
        templates=templates_digest(),
    script:
        "../../scripts/report/report_page.py"
