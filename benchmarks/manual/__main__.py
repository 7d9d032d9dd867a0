"""Make the manual's pictures and printed output again.

    make pictures ARGS="example quality --results ~/study/results"

All runs happen in a copy of that results folder, so only what it lacks is computed. The example
and the newborns need `make test-data`, and the example Poppler's `pdftoppm`.
"""

import argparse
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from manual import faulty
from manual.pages import ROOT, follow, on_cores, run_shell
from neomontage.files.atomic import atomic_path, write_text
from validation.runs import DATA

DOCS = ROOT / "docs"
_WIDTH, _COLOURS, _LINE = 1000, 200, 100
# What differs with the machine, and with what was computed before.
_PASSING = re.compile(r" *\d+% \||Finished \d+ job|Nothing to be done|Computing |Report: ")

# How many paragraphs of each output the example shows. The rest are limits that other pages state.
_PARAGRAPHS = (2, 3, 4, 1)


def save_small(source: Path, name: str) -> None:
    with Image.open(source) as opened:
        picture = opened.convert("RGB")
    picture.thumbnail((_WIDTH, 2 * _WIDTH), Image.Resampling.LANCZOS)
    picture = picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, 4, dither=Image.Dither.NONE)
    with atomic_path(DOCS / name) as partial:
        picture.save(partial, optimize=True)
    print(f"docs/{name}: {(DOCS / name).stat().st_size / 1000:.0f} kB", flush=True)


def as_on_a_terminal(printed: str, n_paragraphs: int) -> str:
    lines = [line for line in printed.splitlines() if not _PASSING.match(line)]
    wrapped = [
        line if "  " in line else textwrap.fill(line, _LINE, break_on_hyphens=False)
        for line in lines
    ]
    paragraphs = "\n".join(wrapped).strip("\n").split("\n\n")
    ending = "\n…\n" if paragraphs[n_paragraphs:] else "\n"
    return "\n\n".join(paragraphs[:n_paragraphs]) + ending


def copy_results(results: Path, folder: Path) -> None:
    if results.is_dir() and not (folder / "results").exists():
        left_out = {"validation", "assess"}
        shutil.copytree(
            results, folder / "results", ignore=lambda at, _: left_out if at == str(results) else ()
        )


def overview(folder: Path, cores: str) -> None:
    picture = "results/figures/population_answer.png"
    run_shell(on_cores(f"neomontage run {picture}", cores), folder)
    save_small(folder / picture, "overview.png")


def quality(folder: Path, cores: str) -> None:
    pictures = {
        "head_good.png": "results/heads/template/quality.png",
        "head_bad.png": "results/heads/faulty/quality.png",
        "cap_good.png": "results/heads/template/electrodes/net.png",
        "cap_bad.png": "results/heads/template/electrodes/turned.png",
    }
    run_shell(on_cores(f"neomontage run {pictures['head_good.png']}", cores), folder)
    faulty.write_inputs(folder)
    command = f"neomontage run {' '.join(pictures.values())} --configfile {faulty.CONFIG}"
    run_shell(on_cores(command, cores), folder)
    for name, path in pictures.items():
        save_small(folder / path, name)


def example(folder: Path, cores: str) -> None:
    shutil.copytree(DATA / "infants", folder / "test-data/data/infants")
    page = (DOCS / "example.md").read_text("utf-8")
    outputs = list(zip(follow(page, folder, cores), _PARAGRAPHS, strict=True))
    for (block, printed), n_paragraphs in reversed(outputs):
        start, end = block.span
        page = page[:start] + as_on_a_terminal(printed, n_paragraphs) + page[end:]
    write_text(DOCS / "example.md", page)
    save_small(folder / "results/figures/population_babies.png", "example_babies.png")
    (network,) = folder.glob("results/couplings/infants-*/figures/network_*.pdf")
    subprocess.run(["pdftoppm", "-png", "-singlefile", network, folder / "network"], check=True)
    save_small(folder / "network.png", "example_network.png")


def newborns(results: Path) -> None:
    """The validation draws it with its table, so the two always agree."""
    copy_results(results, ROOT / "results/validation/preview")
    subprocess.run([sys.executable, "-m", "validation", "real_babies.by_montage"], check=True)
    save_small(DOCS / "real_newborns.png", "real_newborns.png")


def main() -> None:
    # The example comes last, since it changes the question.
    in_the_copy = {"overview": overview, "quality": quality, "example": example}
    known = [*in_the_copy, "newborns"]
    parser = argparse.ArgumentParser(prog="make pictures")
    parser.add_argument("parts", nargs="*", default=known, help=f"of {', '.join(known)}")
    parser.add_argument("--results", type=Path, default=ROOT / "results", help="of a default run")
    parser.add_argument("--cores", default="all")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(known):
        parser.error(f"There is no part {', '.join(unknown)}. Choose among {', '.join(known)}.")
    if {"example", "newborns"} & set(options.parts) and not DATA.is_dir():
        parser.error(f"{DATA} is missing. Run `make test-data` first.")
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        shutil.copytree(ROOT / "config", folder / "config")
        for name, make in in_the_copy.items():
            if name in options.parts:
                copy_results(options.results, folder)
                make(folder, options.cores)
    if "newborns" in options.parts:
        newborns(options.results)


if __name__ == "__main__":
    main()
