"""Holds each job against its receipt, and has Snakemake run those that are out of date."""

import atexit
import os
import re
from collections.abc import Callable, Iterable
from contextlib import chdir, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.iocontainers import Wildcards as SnakemakeWildcards
from snakemake.logging import logger
from snakemake.settings.enums import RerunTrigger

from neomontage.config.user_paths import user_files, walk
from neomontage.job import KNOWN_HASHES, discard, forced_mark, kept_files
from neomontage.locations import rule_scripts
from neomontage.memory.code import module_file
from neomontage.memory.digest import fingerprint, load_known, save_known, set_date
from neomontage.memory.receipt import Receipt, read_receipt
from neomontage.rules import Wildcards

RECEIPTS = Path("results/provenance")
_COARSEST_DATE_NS = 2 * 10**9  # As FAT keeps dates.


def _dates(files: Iterable[str]) -> dict[str, int]:
    return {file: os.stat(file).st_mtime_ns for file in files if os.path.exists(file)}


class _Rule:
    """A rule as its file declares it. `name` lacks the prefix that a user's workflow may add."""

    def __init__(self, name: str, proxy: Any) -> None:
        self.name, self.rule = name, proxy.rule
        self.script = rule_scripts()[Path(self.rule.script).stem]
        self.inputs, self.outputs = list(proxy.input), list(proxy.output)
        self.benchmarks = [proxy.benchmark] if self.rule.benchmark else []
        self.params = dict(self.rule.params.items())


class _Job:
    def __init__(self, rule: _Rule, wildcards: dict[str, str]) -> None:
        self.rule, self._wildcards = rule, SnakemakeWildcards(fromdict=wildcards)
        values = [wildcards[name] for name in sorted(wildcards)]
        readable = re.sub(r"[^A-Za-z0-9.+-]", "_", " ".join(values))[:100]
        stem = f"{readable}_{fingerprint(values)[:8]}" if values else "job"
        self.receipt_file = RECEIPTS / rule.name / f"{stem}.json"
        self.name = " ".join([rule.name, *values])
        self.inputs, self.outputs = self.files(rule.inputs), self.files(rule.outputs)
        self.params = {name: self._value(param) for name, param in rule.params.items()}
        self.first_dates = _dates(self.outputs)

    def _value(self, declared: Any) -> Any:
        return declared(self._wildcards) if callable(declared) else declared

    def files(self, declared: Iterable[Any]) -> list[str]:
        leaves = walk([self._value(item) for item in declared])
        patterns = [str(leaf) for _, leaf in leaves if isinstance(leaf, str | Path)]
        files = [re.sub(r"{(\w+)}", lambda name: self._wildcards[name[1]], p) for p in patterns]
        return list(dict.fromkeys(files))

    @cached_property
    def planned(self) -> Receipt:
        """All that is known before other jobs have made its inputs. The user's files are none of
        those, because Snakemake would take braces in their paths for wildcards."""
        classes = {module_file(type(value).__module__) for _, value in walk(self.params)}
        code = [self.rule.script, *filter(None, classes)]
        settings = [repr(self.params), self.inputs + self.outputs]
        return Receipt.of(code, settings, filter(os.path.isfile, user_files(self.params)))

    @cached_property
    def why_outdated(self) -> str:
        if receipt := read_receipt(self.receipt_file):
            return receipt.why_outdated(self.planned.with_inputs(self.inputs))
        return f"{RECEIPTS} does not say what its files were made from."

    def written(self) -> list[str]:
        """Its outputs, and the files that it wrote without declaring them."""
        receipt = read_receipt(self.receipt_file)
        return [*self.outputs, *filter(os.path.exists, receipt.outputs if receipt else ())]


class Judge:
    """Gives each of our rules with a script an input and params that keep its jobs up to date.

    `workflow` and `rules` are Snakemake's objects of those names. Two params of a rule have a
    meaning here. `keeps` has glob patterns for the files in which a job keeps results for its next
    run, by `params.code`. `after` is a file that the job waits for, and which never makes it run.
    """

    def __init__(self, workflow: Any, rules: Any) -> None:
        self._workflow = workflow
        self._is_alone = len(workflow.included_stack) == 1  # And no part of a user's workflow.
        ours = workflow.current_basedir.join("workflow/rules").get_path_or_uri(secret_free=True)
        self._rules = [
            _Rule(name, proxy)
            for name, proxy in rules._rules.items()
            if proxy.rule.script and str(proxy.rule.snakefile).startswith(ours)
        ]
        self._jobs: dict[tuple[str, frozenset], _Job] = {}
        self._will_run: dict[_Job, bool] = {}
        self._producers: dict[str, list[_Job]] = {}
        for rule in self._rules:
            self._equip(rule)
        load_known(KNOWN_HASHES)
        if workflow.is_main_process:  # The hooks of a module are never called.
            atexit.register(self._finish, Path.cwd())

    def _job(self, rule: _Rule, wildcards: Wildcards) -> _Job:
        key = rule.name, frozenset(wildcards.items())
        if key not in self._jobs:
            self._jobs[key] = _Job(rule, dict(wildcards.items()))
        return self._jobs[key]

    def _equip(self, rule: _Rule) -> None:
        def param(value: Callable[[_Job], object]) -> Callable[..., object]:
            # Snakemake would take braces in a plain value for wildcards. And it leaves a function
            # of `output` out of its own search for changes.
            return lambda wildcards, output: value(self._job(rule, wildcards))

        def declared(name: str) -> Callable[..., object]:
            return param(lambda job: job.params[name])

        rule.rule.params[:] = map(declared, rule.params)
        rule.rule.set_params(
            receipt=param(lambda job: job.planned), receipt_file=param(lambda job: job.receipt_file)
        )
        if "keeps" in rule.params:
            rule.rule.set_params(code=param(lambda _: Receipt.of([rule.script], None).key))
        rule.rule.input_modifier = self._workflow.modifier.path_modifier
        rule.rule.set_input(awaited=lambda wildcards: self._awaited(self._job(rule, wildcards)))

    def _awaited(self, job: _Job) -> list[str]:
        """Snakemake asks this of each job that it considers, before it decides which ones to run.

        `ancient` cannot stand in for `after`: while the file is made again, Snakemake overlooks
        every reason to run the jobs behind it, and once the file has gone it runs them all.
        """
        if not self._workflow.is_main_process:  # On a cluster's node, all has been decided.
            return []
        if self._is_alone:  # Snakemake's other triggers would redo copied results.
            self._workflow.dag_settings.rerun_triggers = {RerunTrigger.MTIME}
        # To a user's workflow that watches the list of inputs, a passing one would be a change.
        may_wait = RerunTrigger.INPUT not in self._workflow.rerun_triggers
        return job.files([job.params.get("after")]) if self._judge(job) and may_wait else []

    def _judge(self, job: _Job) -> bool:
        """Whether it will run, for its own sake or because one that leads to it will."""
        if job in self._will_run:
            return self._will_run[job]
        earlier = [self._judge(other) for file in job.inputs for other in self._producers_of(file)]
        dag = self._workflow.dag
        is_forced = job.rule.rule in dag.forcerules or not dag.forcefiles.isdisjoint(job.outputs)
        if is_forced and "keeps" in job.params and self._runs_scripts:
            job.receipt_file.parent.mkdir(parents=True, exist_ok=True)
            forced_mark(job.receipt_file).touch()
        if job.first_dates and job.why_outdated:
            logger.info(f"{job.name} is out of date. {job.why_outdated}")
            dag.forcefiles.update(job.outputs)
        elif job.first_dates:
            self._order_dates(job)
        self._will_run[job] = is_forced or not job.first_dates or bool(job.why_outdated)
        self._will_run[job] |= any(earlier)
        return self._will_run[job]

    @property
    def _runs_scripts(self) -> bool:
        workflow = self._workflow
        return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)

    def _producers_of(self, file: str) -> list[_Job]:
        if file not in self._producers:
            rules = [rule for rule in self._rules if rule.rule.is_producer(file)]
            self._producers[file] = [self._job(r, r.rule.get_wildcards(file)) for r in rules]
        return self._producers[file]

    def _order_dates(self, job: _Job) -> None:
        """A copy's dates come in any order. Unchanged outputs get that of their newest input."""
        newest = max(_dates(job.inputs).values(), default=0)
        if RerunTrigger.CODE in self._workflow.rerun_triggers:  # It goes by the script's date.
            newest = max(newest, job.rule.script.stat().st_mtime_ns + _COARSEST_DATE_NS)
        for file, date in _dates([*job.outputs, *job.files(job.rule.benchmarks)]).items():
            if date < newest:
                with suppress(OSError):  # Then the job runs again.
                    set_date(file, newest)

    def _finish(self, folder: Path) -> None:
        """Follow what Snakemake did to the outputs without running a script."""
        with suppress(FileNotFoundError), chdir(folder):
            jobs = list(self._will_run)
            if self._workflow.executor_plugin is None:
                self._follow_deletion(jobs)
            elif self._workflow.touch:
                self._follow_touch(jobs)
            save_known(KNOWN_HASHES)

    def _follow_deletion(self, jobs: list[_Job]) -> None:
        """`--delete-all-output` knows only the declared outputs."""
        if any(job.first_dates for job in jobs) and not any(_dates(job.outputs) for job in jobs):
            for job in jobs:
                discard([*job.written(), *kept_files(job.params), job.receipt_file])

    def _follow_touch(self, jobs: list[_Job]) -> None:
        """With `--touch` the user vouches for the results."""
        for job in jobs:
            is_touched = not job.first_dates.items() & _dates(job.outputs).items()
            if job.first_dates and is_touched:
                receipt = job.planned.with_inputs(job.inputs).with_outputs(job.written())
                receipt.write(job.receipt_file)
