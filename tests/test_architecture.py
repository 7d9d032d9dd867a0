"""The rules of docs/architecture.md that a program can check."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

from neomontage.locations import PACKAGE, rule_scripts
from neomontage.memory.code import code_behind

LAYERS = [
    {
        "__version__",
        "allocator",
        "compiled",
        "errors",
        "job",
        "locations",
        "paths",
        "files",
        "memory",
        "text",
        "config",
        "statistics",
        "workers",
    },
    {"anatomy"},
    {"electrodes"},
    {"forward", "recordings"},
    {"definitions", "cortex", "montecarlo", "report"},
    {"connectivity"},
    {"population"},
    {"studies", "settings", "rules", "archive"},
    {"apply", "assess", "couplings"},
    {"__init__", "cli", "commands", "console", "reference"},
]
STUDIES = {file.parent.name for file in PACKAGE.glob("studies/*/jobs.py")}


def imports_of(module):
    for node in ast.walk(ast.parse(module.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "neomontage":
            yield from (f"{node.module}.{alias.name}".split(".")[1:] for alias in node.names)


def test_imports_run_one_way_and_no_study_imports_another():
    depth = {name: at for at, names in enumerate(LAYERS) for name in names}
    for module in PACKAGE.rglob("*.py"):
        own = module.relative_to(PACKAGE).with_suffix("").parts
        assert own[0] in depth, f"Give {own[0]} its place in LAYERS."
        for imported in imports_of(module):
            assert depth[imported[0]] <= depth[own[0]], module
            if own[0] == imported[0] == "studies":
                assert imported[1] == own[1], module


@pytest.mark.parametrize("study", sorted(STUDIES))
def test_no_study_reaches_into_another_in_its_rules_or_scripts(repository, study):
    def rules_of(name):
        file = "population_study" if name == "population" else name
        return (repository / f"workflow/rules/{file}.smk").read_text("utf-8")

    scripts = re.findall(r'"../../(scripts/.*)"', text := rules_of(study))
    text += "".join((repository / script).read_text("utf-8") for script in scripts)
    assert set(re.findall(r"neomontage\.studies\.(\w+)", text)) <= {study}
    used = set(re.findall(r"(?:use rule |rules\.)(\w+)", text))
    used |= set(re.findall(r"(?<![\w./\"])(\w+)\.\w", text))
    for other in STUDIES - {study}:
        defined = re.findall(
            r"^(?:use rule \w+ as |rule )?(\w+)(?: =|:| with)", rules_of(other), re.M
        )
        # The object `population` is the stage's; the study has a target of that name.
        assert not used & set(defined) - {"population"}, other


def test_every_rule_can_be_judged_by_its_receipt(repository):
    for file in repository.glob("workflow/rules/*.smk"):
        text = file.read_text("utf-8")
        # A receipt would hold them like any other file. See `after` in `Judge`.
        assert not re.search(r"\b(ancient|temp)\(", text), file
        for script in map(Path, re.findall(r'script:\s+"(.*)"', text)):
            assert (file.parent / script).resolve() == rule_scripts()[script.stem]
            # The receipt is written as that block ends.
            last = ast.parse(rule_scripts()[script.stem].read_bytes()).body[-1]
            assert ast.unparse(last).startswith("with job(snakemake)"), script


@pytest.mark.parametrize(
    ("rule", "module", "tracked"),
    [
        ("place_electrodes", "files/mne_files.py", True),
        ("build_head", "files/text.py", True),
        ("simulate", "files/user_tables.py", True),  # Imported inside a function.
        ("simulate", "studies/synchrony/monte_carlo.py", True),
        ("report_page", "report/section.py", True),
        ("place_electrodes", "electrodes/montages/build.py", False),
        ("population_solve", "population/factors.py", False),  # A new factor solves no head again.
        ("assemble_bem", "report/style.py", False),
        ("build_head", "studies/synchrony/settings.py", False),
    ],
)
def test_a_job_depends_on_the_code_that_it_imports(rule, module, tracked):
    assert (PACKAGE / module in code_behind([rule_scripts()[rule]])) == tracked


def test_starting_snakemake_imports_no_numerics(repository):
    rules = "".join(path.read_text("utf-8") for path in repository.glob("workflow/rules/*.smk"))
    modules = re.findall(r"^from (neomontage\S*) import", rules, re.M)
    code = f"import sys, {', '.join(modules)}; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.workflow
def test_snakemakes_linter_asks_only_for_software_environments(new_project):
    printed = new_project({}).run("--lint", fails=True)
    assert set(re.findall(r"^    \* (.*):$", printed, re.M)) == {
        "Specify a conda environment or container for each rule."
    }
