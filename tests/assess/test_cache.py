"""The cache, under damage, a kill and two calls at once."""

import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import get_context
from types import SimpleNamespace

import pytest

from neomontage.assess import cache
from neomontage.assess.asked import asked_for
from neomontage.assess.heads import StoredHeads
from neomontage.errors import InputError

NAME = f"head-{1:016x}"


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.setenv("NEOMONTAGE_CACHE", str(tmp_path / "cache"))

    def make(folder):
        make.calls += 1
        time.sleep(0.05)
        (folder / "a.h5").write_bytes(bytes(100_000))

    make.calls = 0
    return make


def test_two_calls_at_once_make_an_entry_once(make):
    with ThreadPoolExecutor() as pool:
        sizes = pool.map(lambda _: (cache.entry(NAME, make) / "a.h5").stat().st_size, range(3))
    assert (list(sizes), make.calls) == ([100_000] * 3, 1)


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.write_bytes(bytes(99_999) + b"1"),
        lambda file: file.unlink(),
        lambda file: shutil.rmtree(cache.cache_folder()),
    ],
)
def test_a_damaged_entry_is_made_again(make, damage):
    damage(cache.entry(NAME, make) / "a.h5")
    assert (cache.entry(NAME, make) / "a.h5").read_bytes() == bytes(100_000)
    assert make.calls == 2


def test_an_entry_that_was_checked_is_still_made_again_if_it_vanished(make):
    shutil.rmtree(cache.entry(NAME, make))
    assert (cache.entry(NAME, make, was_checked=True) / "a.h5").is_file()


def test_an_entry_that_is_deleted_as_it_is_read_is_made_again(make, monkeypatch):
    monkeypatch.setattr(cache, "_DELETING_SECONDS", 0)

    @cache.tried_twice
    def read():
        folder = cache.entry(NAME, make)
        if make.calls == 1:
            shutil.rmtree(cache.cache_folder())
        return len((folder / "a.h5").read_bytes())

    assert (read(), make.calls) == (100_000, 2)


def test_a_kill_leaves_neither_a_lock_nor_half_an_entry(make):
    def die(folder):
        (folder / "a.h5").write_bytes(b"half")
        os.kill(os.getpid(), signal.SIGKILL)

    process = get_context("fork").Process(target=cache.entry, args=(NAME, die))
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL
    assert (cache.entry(NAME, make) / "a.h5").stat().st_size == 100_000


def test_a_result_is_recalled_only_if_it_is_whole_and_our_own(make, monkeypatch):
    assert cache.recall("a") is None
    cache.keep("a", [1, 2])
    assert cache.recall("a") == [1, 2]
    (file,) = cache.cache_folder().rglob("*.pickle")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fstat", lambda _: SimpleNamespace(st_uid=os.getuid() + 1))
        assert cache.recall("a") is None
    file.write_bytes(file.read_bytes().replace(b"\x02", b"\x03"))
    assert cache.recall("a") is None


def test_over_its_limit_it_drops_what_was_unused_the_longest(make):
    folders = [cache.entry(f"head-{hours:016x}", make) for hours in (0, 2, 3)]
    for folder, hours in zip(folders, (0, 2, 3), strict=True):
        for path in (folder, *folder.iterdir()):
            os.utime(path, (time.time() - 3600 * hours,) * 2)
    cache.trim(250_000 / 1e9)
    assert [folder.exists() for folder in folders] == [True, True, False]
    cache.trim(0)
    assert [folder.exists() for folder in folders] == [True, False, False]


def test_a_cache_that_cannot_be_written_names_the_variable(make, tmp_path):
    (tmp_path / "cache").touch()
    with pytest.raises(InputError, match="NEOMONTAGE_CACHE"):
        cache.entry(NAME, make)


@pytest.mark.parametrize(
    ("config", "is_same"),
    [
        ("population: {band_hz: [1, 4], n_heads: 32, ranges: {placement_error_mm: 9}}", True),
        ("{report: {area_cm: 3.3}, montages: {csd: null}}", True),
        ("population: {ranges: {skull_mm: 1}}", False),
        ("heads: {template: {n_sources: 999}}", False),
        ("fem: {vertices: 300}", False),
        ("seed: 1", False),
    ],
)
def test_a_heads_key_holds_only_what_enters_its_solve(tmp_path, config, is_same):
    def key(*configs):
        asked = asked_for(configs)
        return StoredHeads(asked.settings, asked.population).entry_name(asked.population.heads[0])

    (tmp_path / "own.yaml").write_text(config)
    assert (key(tmp_path / "own.yaml") == key()) == is_same
