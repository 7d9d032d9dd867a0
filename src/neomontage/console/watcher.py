"""Follows a run through the records that Snakemake logs."""

import logging
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from neomontage.console.progress import Progress
from neomontage.job import FAULT

# A message in a job's log, as `job` writes it. It may go on over several lines.
_ENTRY = re.compile(r"^(INFO|WARNING|ERROR) \[.*?\] ", re.M)


class Watcher(logging.Handler):
    """Moves `progress` on, and keeps what went wrong.

    Jobs' messages are read from their logs, which a cluster's jobs write too.
    """

    def __init__(self, progress: Progress, folder: Path) -> None:
        super().__init__()
        self._progress, self._folder = progress, folder
        self._logs: dict[int, str] = {}
        self._failures: dict[int, str] = {}
        self._own_errors: list[str] = []
        self.warnings: list[str] = []

    @property
    def errors(self) -> list[str]:
        """Of a failed job, Snakemake itself says only that it failed."""
        return list(self._failures.values()) or self._own_errors

    def emit(self, record: Any) -> None:
        match getattr(record, "event", None):
            case LogEvent.RUN_INFO:
                self._progress.plan({r: n for r, n in record.stats.items() if r != "total"})
            case LogEvent.JOB_INFO:
                self._logs[record.jobid] = next(iter(record.log), "")
                self._failures.pop(record.jobid, None)  # It is being tried again.
                self._progress.start(record.jobid, record.rule_name)
            case LogEvent.JOB_FINISHED:
                self._progress.finish(record.job_id)
                self.warnings += self._messages(record.job_id, "WARNING")
            case LogEvent.JOB_ERROR:
                self._progress.fail(record.jobid)
                self.warnings += self._messages(record.jobid, "WARNING")
                self._failures[record.jobid] = self._why_failed(record.jobid, record.rule_name)
            case LogEvent.ERROR:
                self._own_errors.append(_without_code(record.getMessage()))
            case None if record.levelno == logging.WARNING:
                self.warnings.append(record.getMessage().strip())

    def _messages(self, job: int, level: str) -> list[str]:
        parts = [""]
        with suppress(OSError):  # A target has no log, nor has a job that never started.
            text = (self._folder / self._logs.get(job, "")).read_text("utf-8", "replace")
            parts = _ENTRY.split(text)
        return [parts[at + 1].strip() for at in range(1, len(parts), 2) if parts[at] == level]

    def _why_failed(self, job: int, rule: str) -> str:
        errors = self._messages(job, "ERROR")
        if not errors:
            return (
                f"The job {rule} ended without a message. It may have been killed for want of "
                "memory or time, or refused by the scheduler: the log tells more."
            )
        if errors[-1].startswith(FAULT):
            exception = errors[-1].rpartition("\n")[2]
            return f"{rule}: {exception}\n{FAULT.removesuffix('.')}: {self._logs[job]}"
        return errors[-1]


def _without_code(message: str) -> str:
    """One of Snakemake's errors, without its class and its place in our rules."""
    message = re.sub(r"\A(Error|\w+(Error|Exception)\b.*):\s", "", message.strip())
    return re.sub(r'\n *File ".*", line \d+.*', "", message).strip()
