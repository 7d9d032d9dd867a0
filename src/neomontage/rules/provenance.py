"""What each result was made from. It is kept among the results, and decides what runs again.

Snakemake judges by dates and by its notes in `.snakemake/`. A copied folder has lost the one or the
other, and Snakemake then takes old numbers for current, or computes everything again. It has no
public way to replace that judgement, so this is the one module that reaches into its internals.
"""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

from snakemake.io import is_flagged
from snakemake.jobs import Job
from snakemake.settings.types import RerunTrigger

from neomontage import __version__
from neomontage.errors import InputError
from neomontage.files.atomic import write_json
from neomontage.files.fingerprint import content_hash, fingerprint, known_hashes

FOLDER = Path("results/provenance")
_KNOWN_HASHES = Path(".snakemake/known_hashes.json")


def _record_path(job: Any) -> Path:
    wildcards = list(job.wildcards)
    readable = re.sub(r"[^A-Za-z0-9.+-]", "_", " ".join(wildcards))[:100]
    name = f"{readable}_{fingerprint(wildcards)[:8]}" if wildcards else "job"
    return FOLDER / job.rule.name / f"{name}.json"


def _read(path: Path) -> dict[str, Any]:
    """A file that is absent or damaged vouches for nothing."""
    with suppress(OSError, ValueError):
        if isinstance(content := json.loads(path.read_bytes()), dict):
            return content
    return {}


def _hashes(files: Iterable[str]) -> dict[str, str]:
    return {str(file): content_hash(file) for file in files}


def _changed(found: dict[str, str], recorded: dict[str, str]) -> set[str]:
    return {file for file, now in found.items() if not now or now != recorded.get(file)}


async def _no_date(_: Job) -> None:
    return None


class Provenance:
    """Takes over two steps of Snakemake's graph of jobs: what must run, and a job's end."""

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._dag = workflow, workflow.dag
        # As they were before any job ran: a user's file may change while its job does.
        self._digests: dict[Job, str] = {}
        self._update_needrun, self._dag.update_needrun = self._dag.update_needrun, self._plan
        self._finish, self._dag.finish = self._dag.finish, self._record

    async def _plan(self, **options: Any) -> None:
        workflow, dag = self._workflow, self._dag
        jobs = [job for job in dag.jobs if job.output and job not in self._digests]
        self._digests |= {job: job.params.digest for job in jobs}
        # A cluster's job was judged when it was submitted. And a user may ask for dates alone.
        if not workflow.is_main_process or RerunTrigger.PARAMS not in workflow.rerun_triggers:
            await self._update_needrun(**options)
            return
        self._mark_outdated(jobs)
        self._save_hashes()
        with (
            patch.object(Job, "output_mintime", property(_no_date)),
            patch.object(workflow.dag_settings, "rerun_triggers", frozenset()),
        ):
            await self._update_needrun(**options)
        for job in dag.jobs:
            dag.reason(job).no_metadata = False

    def _mark_outdated(self, jobs: list[Job]) -> None:
        records = {job: _read(_record_path(job)) for job in jobs}
        # A temporary file has gone on purpose, and counts as what it was.
        gone = {
            str(file): record.get("outputs", {}).get(file, "")
            for job, record in records.items()
            for file in job.output
            if is_flagged(file, "temp") and not Path(file).exists()
        }

        def found(files: Iterable[str]) -> dict[str, str]:
            return {file: gone.get(file, now) for file, now in _hashes(files).items()}

        for job, record in records.items():
            reason = self._dag.reason(job)
            outputs, inputs = record.get("outputs", {}), record.get("inputs", {})
            if lost := [f for f in job.output if f not in gone and not Path(f).exists()]:
                reason.missing_output.update(lost)
            elif not record:
                reason.params_changed = f"{FOLDER} does not say what its files were made from"
            elif record.get("digest") != self._digests[job]:
                reason.params_changed = "a setting, one of your files, or the code"
            elif altered := _changed(found(job.output), outputs):
                reason.params_changed = f"{min(altered)} is not as this job left it"
            elif changed := _changed(found(job.input), inputs):
                reason.updated_input.update(f for f in job.input if f in changed)
            elif list(inputs) != list(dict.fromkeys(job.input)):
                reason.input_changed = True

    async def _record(self, finished: Any, **options: Any) -> None:
        workflow = self._workflow
        # Submitted all at once, jobs end when the process that submitted them is long gone.
        sees_the_end = workflow.is_main_process != bool(
            workflow.remote_execution_settings.immediate_submit
        )
        if sees_the_end and not workflow.dryrun:
            for job in finished if finished.is_group() else [finished]:
                if job.output:
                    record = {
                        "package_version": __version__,
                        "digest": self._digests[job],
                        "inputs": _hashes(job.input),
                        "outputs": _hashes(job.output),
                    }
                    write_json(_record_path(job), record)
        await self._finish(finished, **options)
        if not any(self._dag.needrun_jobs()):
            self._save_hashes()

    def _save_hashes(self) -> None:
        if self._workflow.is_main_process:
            with suppress(InputError):  # They only save time.
                write_json(_KNOWN_HASHES, known_hashes)


def judge_by_provenance(workflow: Any) -> None:
    """`workflow` is Snakemake's object of that name. Its graph does not exist yet."""
    known_hashes.update(_read(_KNOWN_HASHES))
    build_dag = workflow._build_dag

    def build_with_provenance() -> None:
        Provenance(workflow)
        build_dag()

    workflow._build_dag = build_with_provenance
