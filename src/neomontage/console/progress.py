"""How far a run has come, and how long the rest will take."""

import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import NamedTuple

from neomontage.locations import rule_scripts
from neomontage.rules.population import BATCH
from neomontage.settings import Settings

_SMALL_JOB_SECONDS = 2.5
_TRUST_SECONDS = 30.0  # The typical times count for as much as this much measured work.


def typical_seconds(settings: Settings) -> dict[str, float]:
    """A first guess at one job of each long rule, on one core. Only the time left uses it."""
    bem, fem = settings.bem.vertices / 642, settings.fem.vertices / 642
    batch = min(settings.population.n_heads, BATCH)
    return {
        "population_solve": 2 + 5 * fem**2,
        "population_design": 0.4 * batch,
        "population_score": 3 * batch,
        "assemble_bem": 20 * bem**2,
        "solve_bem": 1.5 + 0.7 * bem**3,
        "scalp_field": 5 * bem,
        "simulate": 2 + 0.035 * settings.synchrony.iterations,
        "synchrony_figures": 20,
        "plan_layouts": 17,
        "connectivity_simulate": 3 + 1.7 * settings.source_connectivity.simulation.subjects,
    }


def _stage(rule: str) -> str:
    """Such as "synchrony: simulate"."""
    script = rule_scripts().get(rule)
    stage = f"{script.parent.name}: " if script and script.parent.name not in rule else ""
    return (stage + rule).replace("_", " ")


class Status(NamedTuple):
    done: int
    total: int
    share: float  # Of the work, which jobs do not share equally.
    seconds_left: float | None
    stage: str


class Progress:
    """One thread reports the jobs, and another asks for the `status`."""

    def __init__(
        self, typical: Mapping[str, float], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._typical = defaultdict(lambda: _SMALL_JOB_SECONDS, typical)
        self._clock, self._lock = clock, threading.Lock()
        self._began = clock()
        self._waiting = Counter[str]()
        self._running: dict[int, tuple[str, float]] = {}
        self._took: dict[str, list[float]] = {}
        self._failed: set[int] = set()
        self._total = 0

    @property
    def elapsed(self) -> float:
        return self._clock() - self._began

    def plan(self, counts: Mapping[str, int]) -> None:
        with self._lock:
            self._waiting, self._total = Counter(counts), sum(counts.values())
            self._began = self._clock()

    def start(self, job: int, rule: str) -> None:
        with self._lock:
            self._failed.discard(job)
            self._waiting -= Counter([rule])
            self._running[job] = rule, self._clock()

    def finish(self, job: int) -> None:
        with self._lock:
            if job in self._running:
                rule, start = self._running.pop(job)
                self._took.setdefault(rule, []).append(self._clock() - start)

    def fail(self, job: int) -> None:
        with self._lock:
            self._failed.add(job)
            if job in self._running:
                self._waiting[self._running.pop(job)[0]] += 1

    def status(self) -> Status:
        """A rule's jobs take what its finished ones took; else its typical time, at our speed."""
        with self._lock:
            now, took = self._clock(), self._took
            finished = sum(map(sum, took.values()))
            typical = sum(self._typical[rule] * len(times) for rule, times in took.items())
            slowness = (finished + _TRUST_SECONDS) / (typical + _TRUST_SECONDS)

            def expected(rule: str) -> float:
                return fmean(took[rule]) if rule in took else slowness * self._typical[rule]

            running = [(rule, now - start) for rule, start in self._running.values()]
            # A job that is overdue is taken to need a quarter more.
            rests = [max(expected(rule) - spent, spent / 4) for rule, spent in running]
            ahead = sum(rests) + sum(n * expected(rule) for rule, n in self._waiting.items())
            behind = finished + sum(spent for _, spent in running)
            left = max([ahead * self.elapsed / behind, *rests]) if took and behind else None
            stage = _stage(running[0][0]) if running else ""
            if self._failed:
                left, stage = None, "a job failed; waiting for the others"
            share = behind / (behind + ahead) if behind else 0.0
            return Status(sum(map(len, took.values())), self._total, share, left, stage)
