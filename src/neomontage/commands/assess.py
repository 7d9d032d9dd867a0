"""`neomontage assess`."""

import os
import re
import shlex
import shutil
import sys
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import chain
from pathlib import Path

from neomontage.assess import cache
from neomontage.assess.ages import age_months
from neomontage.assess.asked import asked_for
from neomontage.assess.reading import Reader, source_digest
from neomontage.assess.sources import core_count, find_sources
from neomontage.config.user_paths import user_files
from neomontage.errors import InputError
from neomontage.files.atomic import atomic_path, write_json
from neomontage.files.fingerprint import content_hash, files_fingerprint, fingerprint
from neomontage.files.text import read_json
from neomontage.job import reuse_freed_memory
from neomontage.recordings.reader import is_recording

HOME = Path("results", "assess")
_RECEIPT = "receipt.json"  # Each file's hash. It is written last.


def _hashes(folder: Path) -> dict[str, str]:
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and path.name != _RECEIPT)
    return {path.relative_to(folder).as_posix(): content_hash(path) for path in files}


def _is_whole(folder: Path) -> bool:
    with suppress(InputError, OSError, AttributeError):
        return read_json(folder / _RECEIPT).items() <= _hashes(folder).items()
    return False


def _show(folder: Path, is_archive: bool, to_apply: list[str]) -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    # A path stays in one piece.
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    print()
    for line in (folder / "verdict.txt").read_text("utf-8").splitlines():
        wraps = sys.stdout.isatty() and "  " not in line  # A table's rows stay whole.
        print(wrapper.fill(line) if wraps else line)
    weights, own = folder / "weights.csv", folder / "montages" / "_recorded.csv"
    print(f"\nPage:    {folder / 'page.html'}")
    if is_archive:
        print(f"Table:   {folder / 'archive.csv'}")
    print(f"Weights: {weights}")
    if is_archive or not own.exists() or own.read_bytes() != weights.read_bytes():
        print(f"Apply:   neomontage apply {shlex.join([str(weights), *to_apply])}")


def _to_apply(paths: Sequence[Path], stem: str, is_archive: bool) -> list[str]:
    """The files that `apply` takes after the weights."""
    path = paths[0]
    if len(paths) > 1 or not (is_archive or is_recording(path)):
        return ["RECORDING", "OUT.fif"]
    if is_archive:
        is_inside = Path.cwd().is_relative_to(path.resolve())
        return [
            str(path),
            str(path.resolve().parent / f"{stem}_derived") if is_inside else f"{stem}_derived",
        ]
    return [str(path), f"{stem}_derived{'.edf' if path.suffix.lower() == '.edf' else '_raw.fif'}"]


def assess(
    paths: Sequence[Path],
    bad: Sequence[Sequence[str]] = (),
    reference: str | None = None,
    rename: Sequence[str] = (),
    head_circumference: str | None = None,
    band: str | None = None,
    area: str | None = None,
    region: str | None = None,
    config: str | None = None,
    cores: str = "all",
) -> None:
    """Print the verdict on a recording, a cap file or an archive."""
    count = core_count(cores)
    reuse_freed_memory()
    configs = [*filter(os.path.exists, ["config/config.yaml"]), *filter(None, [config])]
    asked = asked_for(configs, head_circumference, band, area, region)
    name, sources, is_archive = find_sources(paths)
    sets, band_hz = asked.settings.electrode_sets, asked.population.question.band_hz
    reader = Reader(list(chain(*bad)), reference, rename, sets, band_hz, is_archive)
    settings = asked.settings
    heads = {f.head: settings.every_head[f.head] for f in asked.population.families}
    files = {file: path for file, path in sources.items() if isinstance(path, Path)}
    digest = fingerprint(
        cache.package_digest(),
        [[file, source_digest(path), age_months(path)] for file, path in files.items()],
        [reader, asked.population, settings.report, heads, settings.bem, settings.fem],
        files_fingerprint(user_files([heads, asked.population.montages])),
    )
    stem = re.sub(r"[^\w-]+", "_", name.split(".")[0]).strip("_-")[:40] or "file"
    folder = HOME / f"{stem}-{digest[:8]}"
    if _is_whole(folder):
        print("Nothing has changed since this was assessed.")
    else:
        # Imported late: an unchanged file needs neither the heads nor any picture.
        from neomontage.assess.assessment import assess_sources

        say = partial(print, flush=True)
        meanwhile = partial(import_module, "neomontage.assess.outputs")
        found = assess_sources(name, sources, reader, asked, count, say, meanwhile)
        from neomontage.assess.outputs import write_outputs

        with cache.lock(folder.name):
            write_outputs(found, folder, count)
            write_json(folder / _RECEIPT, _hashes(folder))
    with cache.lock(fingerprint(stem)), atomic_path(HOME / f"{stem}_weights.csv") as latest:
        shutil.copyfile(folder / "weights.csv", latest)
    options = [word for text in rename for word in ("--rename", text)]
    options += ["--reference", reference] if reference else []
    options += ["--bad", ",".join(reader.bad)] if reader.bad and not is_archive else []
    _show(folder, is_archive, [*_to_apply(paths, stem, is_archive), *options])
