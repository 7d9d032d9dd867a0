"""The population study beside another checkout's: in an empty folder, and then after a change.

    git worktree add ../release d5fb813
    python benchmarks/population_speed.py ../release

Each checkout has both cores in turn, so run nothing else meanwhile. The times are wall times.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

HERE = Path(__file__).resolve().parents[1]
# Each is laid over the earlier ones. The release has no minutes.
STEPS = {
    "16 heads": {},
    "a new coherence": {"population": {"coherence": 0.6}},
    "a new coupling": {"population": {"couplings": [["temporal_left", "temporal_right"]]}},
    "a new length": {"population": {"minutes": 10}},
    "a new montage": {"montages": {"hjorth": {"type": "hjorth"}}},
    "a new cap of 65": {
        "electrode_sets": {"net": {"standard": "GSN-HydroCel-65_1.0"}},
        "synchrony": {"electrode_sets": ["11", "19", "32", "66", "85", "net"]},
    },
    "a new region": {"regions": {"hand_left": {"under": ["C3", "CP3"], "radius_mm": 20}}},
}


def seconds_of_steps(checkout: Path) -> dict[str, float]:
    command = [sys.executable, "-c", "from neomontage.cli import main; main()", "run", "population"]
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    config, seconds = {"seed": 0}, {}
    with tempfile.TemporaryDirectory() as folder:
        for name, more in STEPS.items():
            if name == "a new length" and checkout != HERE:
                continue
            config |= {section: config.get(section, {}) | keys for section, keys in more.items()}
            Path(folder, "settings.yaml").write_text(yaml.safe_dump(config))
            start = time.perf_counter()
            subprocess.run(
                [*command, "--cores", "2", "--configfile", "settings.yaml"],
                cwd=folder,
                env=environment,
                check=True,
                capture_output=True,
            )
            seconds[name] = time.perf_counter() - start
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the other checkout")
    before, now = map(seconds_of_steps, (parser.parse_args().release.resolve(), HERE))
    print("| work | release, s | now, s | ratio |\n" + "|---" * 4 + "|")
    for name, seconds in now.items():
        old = f"{before[name]:.0f}" if name in before else ""
        ratio = f"{seconds / before[name]:.2f}" if name in before else ""
        print(f"| {name} | {old} | {seconds:.0f} | {ratio} |")


if __name__ == "__main__":
    main()
