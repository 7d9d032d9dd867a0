"""`neomontage assess`."""

import os
import re
import shlex
import shutil
import sys
import textwrap
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from dataclasses import asdict
from itertools import chain
from pathlib import Path

from neomontage.assess.jobs import HOME, OUTPUTS, OWN_TABLE, REQUEST
from neomontage.assess.workplace import (
    choose_workplace,
    heads_digest,
    pending_files,
)
from neomontage.commands.run import run_workflow
from neomontage.electrodes.sidecars import CapPath
from neomontage.errors import InputError
from neomontage.files.atomic import write_json
from neomontage.files.fingerprint import files_fingerprint, fingerprint
from neomontage.settings import Settings, load_settings

_CIRCUMFERENCES_CM = (20, 52)


def _settings(config: str | None, circumference: str | None) -> Settings:
    files = [*filter(os.path.exists, ["config/config.yaml"]), *filter(None, [config])]
    settings = load_settings(files)
    if why_not := settings.population.why_not(settings, settings.synchrony):
        raise InputError(
            f"There are no heads to assess on, because {why_not}. Name anatomies under "
            "population.heads, or run this in another folder, without a config."
        )
    if circumference is None:
        return settings
    number = re.fullmatch(r"(\d+(?:\.\d*)?) ?(cm)?", circumference.strip().replace(",", "."))
    least, most = _CIRCUMFERENCES_CM
    if not number or not least <= float(number[1]) <= most:
        raise InputError(
            f"--head-circumference is '{circumference}'. Give {least} to {most}, in cm."
        )
    family = settings.population.families(settings, settings.synchrony)[0]
    if not family.drawn:
        raise InputError(
            f"--head-circumference cannot resize '{family.head}', the anatomy that your settings "
            "name. Leave the option out."
        )
    size = {"head_circumference_cm": number[1]}
    return load_settings(files, {"heads": {family.head: size}, "population": {"ranges": size}})


def _show(folder: str, to_apply: list[str]) -> None:
    """`to_apply` are the arguments that follow the weights."""
    paths = {key: Path(path.format(folder=folder)) for key, path in OUTPUTS.items()}
    width = min(shutil.get_terminal_size().columns, 100)
    print()
    for line in paths["verdict"].read_text("utf-8").splitlines():
        print(textwrap.fill(line, width, subsequent_indent="  ") if sys.stdout.isatty() else line)
    print(f"\nPage:    {paths['page']}\nWeights: {paths['weights']}")
    own = Path(folder, "montages", f"{OWN_TABLE}.csv")
    if not own.exists() or own.read_bytes() != paths["weights"].read_bytes():
        print(f"Apply:   neomontage apply {shlex.join([str(paths['weights']), *to_apply])}")


def assess(
    file: Path,
    bad: list[list[str]],
    reference: str | None,
    head_circumference: str | None,
    config: str | None,
    cores: str,
    rename: Sequence[str] = (),
) -> int:
    """Print the verdict on a recording or a cap file, and give the workflow's exit status."""
    if not re.fullmatch(r"all|[1-9]\d*", cores):
        raise InputError(f"--cores is '{cores}'. Give a number, or all.")
    settings = _settings(config, head_circumference)
    population = settings.simulated_population()
    options = ["--configfile", config] if config else []
    with ThreadPoolExecutor() as pool:
        # Snakemake looks at the folder while MNE loads and reads the file.
        pending = None if head_circumference else pool.submit(pending_files, options)
        from neomontage.assess.finding import find_request
        from neomontage.recordings.reader import is_recording

        request = find_request(file, reference, list(chain(*bad)), settings.electrode_sets, rename)

    positions = CapPath(request.cap.get("file", "")).files() if request.cap else []
    digest = fingerprint(
        os.path.realpath(file),
        asdict(request),
        files_fingerprint(positions),
        heads_digest(settings, population),
        [population, settings.report],
    )
    stem = re.sub(r"[^\w-]+", "_", file.name.split(".")[0]).strip("_-")[:40] or "file"
    name = f"{stem}-{digest[:8]}"
    if not os.path.exists(request_path := REQUEST.format(folder=f"{HOME}/{name}")):
        write_json(request_path, asdict(request))

    place = choose_workplace(settings, population, options, pending.result() if pending else None)
    if not place.is_ready:
        print(
            f"Computing a population of {len(population.heads)} heads first, which takes some "
            "minutes. Later calls in this folder reuse it.",
            flush=True,
        )
    target = OUTPUTS["verdict"].format(folder=f"{place.home}/{name}")
    with chdir(place.folder):
        status = run_workflow([target, "--cores", cores, "--rerun-incomplete", *place.options])
    if not status:
        ending = ".edf" if file.suffix.lower() == ".edf" else "_raw.fif"
        files = (
            [str(file), f"{stem}_derived{ending}"]
            if is_recording(file)
            else ["RECORDING", "OUT.fif"]
        )
        files += [word for text in rename for word in ("--rename", text)]
        _show(f"{HOME}/{name}", files + (["--reference", reference] if reference else []))
    return status
