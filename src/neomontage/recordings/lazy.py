"""An MNE Raw whose samples are computed when they are asked for."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import mne
import numpy as np

from neomontage.files.mne_files import read_with_mne

Read = Callable[[np.ndarray, int, int], np.ndarray]  # Channels, start, stop → (channels, samples).

_BLOCK_VALUES = 2**19  # Smaller blocks cost more calls, and larger ones gain nothing.


def block_length(n_channels: int) -> int:
    return max(1, _BLOCK_VALUES // max(1, n_channels))


def blocks(n_times: int, length: int) -> Iterator[tuple[int, int]]:
    return ((at, min(at + length, n_times)) for at in range(0, n_times, length))


class LazyRaw(mne.io.BaseRaw):
    """Written as MNE's own readers are. Should MNE change that way, reading raises an error.

    It takes `info` as its own. `read_short` gives the same as `read`, but sooner and in float32.
    """

    def __init__(
        self,
        info: mne.Info,
        n_times: int,
        read: Read,
        first_samp: int = 0,
        read_short: Read | None = None,
    ) -> None:
        def from_first(reader: Read) -> Read:
            # A function is not copied with the Raw, as the object behind a method would be.
            return lambda picks, a, b: reader(picks, a - first_samp, b - first_samp)

        for channel in info["chs"]:
            channel.update(cal=1.0, range=1.0)
        extras = {"read": from_first(read), "read_short": from_first(read_short or read)}
        last = first_samp + n_times - 1
        super().__init__(info, False, [first_samp], [last], raw_extras=[extras], verbose="error")

    def _read_segment_file(
        self, data: np.ndarray, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        extras = self._raw_extras[fi]
        picks = np.arange(extras["orig_nchan"])[idx]
        for a, b in blocks(stop - start, 2 * block_length(extras["orig_nchan"])):
            block = extras["read"](picks, start + a, start + b)
            data[:, a:b] = block if mult is None else mult @ block

    def block(self, picks: np.ndarray, start: int, stop: int, short: bool = False) -> np.ndarray:
        """As `get_data`, without its checks and its copy."""
        if self._projector is not None:
            return self.get_data(picks, start, stop)
        first, read = self.first_samp, self._raw_extras[0]["read_short" if short else "read"]
        return read(self._read_picks[0][picks], first + start, first + min(stop, self.n_times))


def read_blocks(
    raw: mne.io.BaseRaw, picks: Any, spans: Iterable[tuple[int, int]], path: Path
) -> list[np.ndarray]:
    """As `get_data` for each `start, stop`, with a clear error for a damaged file.

    Where the samples are loaded, a block may be a view of them, which cannot be written to.
    """
    picks = np.asarray(picks)
    if raw.preload:
        is_run = len(picks) > 0 and (np.diff(picks) == 1).all()
        rows, samples = slice(picks[0], picks[-1] + 1) if is_run else picks, raw._data.view()
        samples.flags.writeable = False
        return [samples[rows, start:stop] for start, stop in spans]
    read = raw.block if isinstance(raw, LazyRaw) else raw.get_data
    return read_with_mne(lambda _: [read(picks, start, stop) for start, stop in spans], path)


def read_block(raw: mne.io.BaseRaw, picks: Any, start: int, stop: int, path: Path) -> np.ndarray:
    return read_blocks(raw, picks, [(start, stop)], path)[0]


def read_short(raw: mne.io.BaseRaw, picks: Any, start: int, stop: int, path: Path) -> np.ndarray:
    """In float32, which resolves 0.03 µV even beside an amplifier's offset of half a volt."""
    if isinstance(raw, LazyRaw) and not raw.preload:
        block = read_with_mne(lambda _: raw.block(np.asarray(picks), start, stop, True), path)
    else:
        block = read_block(raw, picks, start, stop, path)
    return block.real.astype(np.float32, copy=False)


def in_place_of(raw: mne.io.BaseRaw, read: Read, path: Path) -> LazyRaw:
    """The same recording, with other samples."""
    new, old = LazyRaw(raw.info.copy(), raw.n_times, read, raw.first_samp), raw.annotations
    new.filenames = [path]
    new.annotations.append(
        old.onset, old.duration, old.description, old.ch_names, extras=old.extras
    )
    return new


def scaled(raw: mne.io.BaseRaw, factors: dict[str, float], path: Path) -> LazyRaw:
    """With some channels multiplied. MNE's `rescale` needs the samples in memory."""
    column = np.array([[factors.get(label, 1.0)] for label in raw.ch_names])
    return in_place_of(raw, lambda picks, a, b: column[picks] * raw.get_data(picks, a, b), path)
