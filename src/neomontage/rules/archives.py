"""What the rules for `archives` ask: each one's recordings, their heads, and their batches."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from neomontage.archive.classes import heads_for, population_of_class
from neomontage.archive.finding import Found, find_recordings
from neomontage.archive.settings import Archive, Options
from neomontage.definitions import Definitions
from neomontage.errors import InputError, did_you_mean
from neomontage.memory.digest import fingerprint
from neomontage.recordings.files import RecordingPath
from neomontage.rules import Wildcards
from neomontage.rules.start import stopping_at_mistakes
from neomontage.settings import Settings

TABLE = "results/archives/{archive}/archive.csv"
# Each job keeps its results in a store of its own, and reads those of the jobs before it.
HEADS = "results/archives/.steps/heads/{head_class}"
BATCH = "results/archives/.steps/batches/{archive}/{batch}"
TABLES = "results/archives/.steps/tables/{archive}"
HEADS_DONE, BATCH_DONE = f"{HEADS}.done", f"{BATCH}.done"  # The files that stand for those.
MOST_IN_BATCH = 64


def batches_of(names: Iterable[str], prefix: str = "") -> dict[str, list[str]]:
    """By the first bits of each name's digest, so that a new name moves no other batch's."""
    bits = {name: f"{int(fingerprint(name), 16):064b}" for name in names}
    if len(bits) <= MOST_IN_BATCH:
        return {f"1{prefix}": list(bits)} if bits else {}
    batches: dict[str, list[str]] = {}
    for longer in (prefix + "0", prefix + "1"):
        batches |= batches_of((name for name in bits if bits[name].startswith(longer)), longer)
    return batches


@dataclass(frozen=True)
class Listing:
    """Some recordings of an archive, as a job is given them."""

    found: Found
    ages: dict[str, Any]
    files: list[RecordingPath]  # So that a changed one brings the job back.

    @classmethod
    def of(cls, found: Found, ages: dict[str, Any]) -> "Listing":
        files = [RecordingPath(path) for path in found.recordings.values()]
        return cls(found, {name: ages[name] for name in found.recordings}, files)


class ArchiveJobs:
    """No folder is listed unless the run asks for its results."""

    def __init__(self, settings: Settings) -> None:
        self._archives = settings.archives
        used = [*Definitions.model_fields, "synchrony", "population", "report"]
        self.settings = Settings.model_construct(**{key: getattr(settings, key) for key in used})
        self._listed = cache(self._list)

    @stopping_at_mistakes()
    def targets(self, _: Wildcards) -> list[str]:
        if not self._archives:
            raise InputError("There are none under `archives`. Add `ward: {path: data/ward}`.")
        return [TABLE.format(archive=name) for name in self._archives]

    def options(self, wildcards: Wildcards) -> Archive:
        self._listed(wildcards.archive)  # It refuses an unknown name.
        return self._archives[wildcards.archive]

    @stopping_at_mistakes()
    def _list(self, name: str) -> tuple[Listing, dict[str, list[str]]]:
        """A whole archive, and the names in each of its batches."""
        from neomontage.archive.ages import ages_of  # pandas, which few starts need.
        from neomontage.archive.left_out import left_out

        if not (options := self._archives.get(name)):
            raise InputError(f"There is no archive '{name}'. {did_you_mean(name, self._archives)}")
        found = find_recordings([Path(options.path)])
        ages = ages_of(found.recordings, Path(options.ages) if options.ages else None)
        found = found.without(left_out())
        return Listing.of(found, ages), batches_of(found.recordings)

    def listing(self, wildcards: Wildcards) -> Listing:
        """A batch's, or else the whole archive's."""
        whole, batches = self._listed(wildcards.archive)
        if not (batch := wildcards.get("batch")):
            return whole
        recordings = {name: whole.found.recordings[name] for name in batches.get(batch, ())}
        return Listing.of(Found(whole.found.name, recordings, [], []), whole.ages)

    def heads_stores(self, wildcards: Wildcards) -> list[str]:
        options, ages = self.options(wildcards), set(self.listing(wildcards).ages.values())
        choices = [heads_for(age, self.settings, options) for age in ages]
        classes = sorted({choice.head_class for choice in choices if not choice.problem})
        return [HEADS_DONE.format(head_class=name.replace(" ", "_")) for name in classes]

    def all_stores(self, wildcards: Wildcards) -> list[str]:
        _, batches = self._listed(wildcards.archive)
        of_batches = [BATCH_DONE.format(archive=wildcards.archive, batch=b) for b in batches]
        return self.heads_stores(wildcards) + of_batches

    def solved_by_the_run(self, wildcards: Wildcards) -> list[str]:
        """The fields of a class whose heads are the population's, which are not solved twice."""
        population, name = self.settings.simulated_population(), head_class(wildcards)
        own = population_of_class(self.settings, Options(), name, population.question.band_hz)
        heads = population.heads if own.families == population.families else []
        return [path for head in heads for path in head.fields.values()]


def head_class(wildcards: Wildcards) -> str:
    return wildcards.head_class.replace("_", " ")


def store_of(pattern: str) -> Any:
    """As a rule's param `keeps`."""
    return lambda wildcards: [pattern.format(**wildcards)]
