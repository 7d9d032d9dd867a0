import resource
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest

from neomontage.errors import InputError
from neomontage.forward.settings import Model
from neomontage.montecarlo import simulation
from neomontage.montecarlo.cells import choose_cells
from neomontage.montecarlo.simulation import Conditions
from neomontage.settings import load_settings
from neomontage.studies.synchrony import aggregation, monte_carlo


@pytest.fixture
def run(toy_leadfield, cell_of, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(iterations, montages=("average", "cz"), seed=0, code=""):
        cells = {Model(head="toy"): [cell_of(toy_leadfield, "19", name) for name in montages]}
        return monte_carlo.run_monte_carlo(cells, "bem", Conditions(seed, 10), iterations, code)

    return run


@pytest.fixture
def drawn(monkeypatch):
    """The iterations that are computed."""
    iterations, draw = [], simulation.Draw
    monkeypatch.setattr(simulation, "Draw", lambda *args: iterations.append(args[2]) or draw(*args))
    return iterations


def tables(index):
    found = aggregation.metric_tables([index], 0.61, np.array([0.05]), ())
    found["thresholds"] = aggregation.threshold_table(aggregation.pooled_null([index]), None, 0)
    return {name: table.to_csv() for name, table in found.items()}


def paths(index):
    return [Path(shard.path) for _, shard in index.cells]


def test_raising_iterations_computes_only_the_new_ones(run, drawn):
    short = tables(run(30, ["average"]))
    run(55)
    drawn.clear()
    extended = tables(run(70))
    assert drawn == list(range(55, 70))
    drawn.clear()
    assert tables(run(30, ["average"])) == short
    assert drawn == []
    shutil.rmtree("results")
    assert tables(run(70)) == extended


def test_lost_parcellations_are_drawn_again_beside_whole_shards(run):
    index = run(4)
    expected = tables(index)
    Path(index.parcellations.path).unlink()
    assert tables(run(4)) == expected


def test_a_change_of_code_or_seed_invalidates_shards(run, drawn):
    first = run(4)
    run(4, seed=1)
    with pytest.raises(InputError, match="made with other settings"):
        tables(first)
    run(4, seed=1, code="changed")
    assert drawn == 3 * list(range(4))


def truncate(path, other):
    path.write_bytes(path.read_bytes()[:3000])


def replace_by_another_cell(path, other):
    shutil.copy(other, path)


def replace_by_another_kind(path, other):
    h5py.File(path, "w").close()


@pytest.mark.parametrize("damage", [truncate, replace_by_another_cell, replace_by_another_kind])
def test_a_damaged_shard_is_never_aggregated_and_is_made_again(run, damage):
    index = run(4)
    expected = tables(index)
    damage(*paths(index))
    with pytest.raises(InputError, match=r"19/average/np-10.h5.*Delete it and run"):
        tables(index)
    assert tables(run(4)) == expected


def test_a_flipped_byte_is_noticed(run):
    index = run(4)
    path = paths(index)[0]
    with h5py.File(path) as store:
        offset = store["best_rplv"].id.get_chunk_info(0).byte_offset
    content = bytearray(path.read_bytes())
    content[offset] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"np-10.h5 is truncated or damaged"):
        tables(index)


def test_a_failed_write_is_named_and_loses_nothing(run, tmp_path):
    index = run(4)
    expected = tables(index)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (paths(index)[0].stat().st_size + 5000, limits[1]))
    try:
        with pytest.raises(
            InputError, match=r"np-10.h5 could not be written.*run the same command"
        ):
            run(200)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert tables(index) == expected
    assert not list(tmp_path.rglob(".partial*"))


def test_a_montage_that_cannot_apply_is_skipped_unless_asked_for(toy_leadfield, cell_of):
    sets = [cell_of(toy_leadfield, name, "average").placed for name in ("11", "19")]

    def choose(by_name="", **spec):
        mine = {"type": "reference", "electrodes": ["F3"]} | spec
        montages = load_settings([], {"montages": {"mine": mine}}).montages
        return choose_cells(
            sets, {name: montages[name] for name in ("cz", "mine")}, by_name, ["cz"]
        )

    pairs, skipped = choose()
    assert pairs == [("11", "cz"), ("19", "cz"), ("19", "mine")]
    assert skipped[0].startswith("Skipped mine on 11")
    for arguments in (
        {"by_name": "synchrony.montages"},
        {"electrode_sets": ["11", "19"]},
        {"electrodes": ["F33"]},
    ):
        with pytest.raises(InputError, match="F3"):
            choose(**arguments)
