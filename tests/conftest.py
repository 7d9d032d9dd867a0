import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from hypothesis import settings
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")

if "PYTEST_XDIST_WORKER" in os.environ:
    # Parallel workers would fight over the cores.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    threadpool_limits(1)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """No test touches the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NEOMONTAGE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


def folder_with(name):
    """The first of the places for real files that has a folder `name`."""
    given = os.environ.get("NEOMONTAGE_TEST_DATA")
    places = [Path(given)] if given else [ROOT / "test-data", ROOT.parent / "shared"]
    return next((place.resolve() for place in places if (place / name).is_dir()), None)


@pytest.fixture(scope="session")
def shared():
    """The folder whose data/ holds the public files."""
    absent = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    return folder_with("data") or absent("no test data: run `make test-data`")


@pytest.fixture(scope="session")
def reference():
    """An independent implementation's results."""
    return (folder_with("reference") or pytest.skip("reference/ is not public")) / "reference"


class Project:
    """A user's folder, in which the workflow runs."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.results = self.folder / "results"

    def configure(self, config):
        (self.folder / "config").mkdir(parents=True, exist_ok=True)
        text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
        (self.folder / "config" / "config.yaml").write_text(text, "utf-8")

    def command(self, *arguments, cores=1):
        snakefile = ["--snakefile", str(ROOT / "Snakefile")]
        return [sys.executable, "-m", "snakemake", *arguments, *snakefile, "--cores", str(cores)]

    def run(self, *arguments, cores=1, fails=False):
        """Run Snakemake and return all that it printed."""
        done = subprocess.run(
            self.command(*arguments, cores=cores), cwd=self.folder, capture_output=True, text=True
        )
        printed = done.stdout + done.stderr
        assert (done.returncode != 0) == fails, printed
        assert "Traceback" not in printed, printed
        return printed


@pytest.fixture(scope="session")
def new_project(tmp_path_factory):
    def make(config):
        project = Project(tmp_path_factory.mktemp("project"))
        project.configure(config)
        return project

    return make


@pytest.fixture(scope="session")
def repository():
    return ROOT


@pytest.fixture(scope="session")
def toy_leadfield():
    """Radial dipoles in an unbounded medium, under the set of 66 electrodes."""
    import mne
    import numpy as np

    from neomontage.anatomy.head import SourceSpace
    from neomontage.electrodes.sets import Electrodes
    from neomontage.forward.leadfield import LeadField
    from neomontage.settings import load_settings

    names = tuple(load_settings().electrode_sets["66"].labels)
    layout = mne.channels.make_standard_montage("spherical_1005", head_size=0.057)
    positions = np.array([layout.get_positions()["ch_pos"][name] for name in names])
    normals = np.random.default_rng(0).standard_normal((900, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    normals = normals[normals[:, 2] > -0.3]
    offsets = positions[:, None] - 0.045 * normals
    gain = (offsets * normals).sum(axis=2) / np.linalg.norm(offsets, axis=2) ** 3
    return LeadField(gain, Electrodes(names, positions), SourceSpace(0.045 * normals, normals))


@pytest.fixture(scope="session")
def cell_of():
    from neomontage.electrodes.placement import select_set
    from neomontage.montecarlo.cells import Cell
    from neomontage.settings import load_settings

    settings = load_settings()

    def cell_of(leadfield, set_name, montage):
        placed = select_set(set_name, settings.electrode_sets[set_name], leadfield.electrodes)
        return Cell(leadfield, placed, montage, settings.montages[montage])

    return cell_of


@pytest.fixture(scope="session")
def simulated():
    """Each cell's statistics in all iterations."""
    import numpy as np

    from neomontage.montecarlo.simulation import Statistics, simulate

    def simulated(model, cells, conditions, iterations):
        blocks = simulate(model.sources.positions, cells, conditions, range(iterations))
        by_cell = zip(*(recorded for _, recorded in blocks), strict=True)
        return [Statistics(*map(np.concatenate, zip(*cell, strict=True))) for cell in by_cell]

    return simulated


@pytest.fixture(scope="session")
def small_heads(tmp_path_factory):
    """A config file, with a population that takes seconds."""
    path = tmp_path_factory.mktemp("settings") / "small.yaml"
    path.write_text(
        "heads: {template: {n_sources: 400}}\n"
        "bem: {vertices: 162}\n"
        "fem: {vertices: 162}\n"
        "synchrony: {n_parcels: [20]}\n"
        "population: {n_heads: 4, parcellations: 8, iterations: 2, montages: [average, cz]}\n"
        "report: {discernible_share: 0.3}\n"
    )
    return path


@pytest.fixture(scope="session")
def screened(small_heads):
    """What all commands find in one recording or cap file."""
    from neomontage.archive.call import user_call
    from neomontage.archive.entries import open_archive
    from neomontage.archive.settings import options_of
    from neomontage.archive.steps import screen_archive

    def screen(source, reference=None, bad=(), rename=()):
        with user_call([small_heads], options_of(bad, reference, rename), 1, print) as call:
            archive = open_archive(source, call.settings, call.options)
            return screen_archive(call, archive).entries[0].findings

    return screen


@pytest.fixture(scope="session")
def eeg():
    """Makes a Raw of the 10-20 set, whose electrodes correlate by their distance."""
    import mne
    import numpy as np
    from scipy.signal import lfilter
    from scipy.spatial.distance import cdist

    from neomontage.cortex.regions import TEN_TWENTY

    places = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    distances = cdist(*[[places[name] for name in TEN_TWENTY]] * 2)
    root = np.linalg.cholesky(np.exp(-distances / 0.15))

    def make(seconds=40, seed=0, **noise):
        """`noise` is by electrode, in units of the EEG's amplitude."""
        rng = np.random.default_rng(seed)
        data = root @ rng.standard_normal((19, round(100 * seconds)))
        for name, size in noise.items():
            data[TEN_TWENTY.index(name)] += size * rng.standard_normal(data.shape[1])
        data = lfilter([0.6], [1, -0.8], data)  # Its power falls with the frequency.
        info = mne.create_info(TEN_TWENTY, 100, "eeg")
        return mne.io.RawArray(2e-5 * data, info, verbose="error")

    return make
