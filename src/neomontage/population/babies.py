"""The babies who share a solved head: each has their own background and misplaced electrodes."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from neomontage.cortex.areas import Areas
from neomontage.electrodes.names import name_key
from neomontage.electrodes.sets import Electrodes
from neomontage.memory.digest import fingerprint
from neomontage.montecarlo import imperfections
from neomontage.montecarlo.cells import pooled_sites
from neomontage.population.background import Cortex, median_power, mixed
from neomontage.population.question import BABIES
from neomontage.population.solved_head import SolvedHead

Parts = tuple[np.ndarray, np.ndarray, np.ndarray]


class AreaGains(NamedTuple):
    gains: np.ndarray  # (Babies, sites, areas), stored area by area.
    scales: np.ndarray  # (Babies,): of their power, over that of sources of unit strength.


class Babies:
    """Under several caps at once. An electrode fares the same in every cap that has it.

    Powers are in units of the background's median channel on the 10-20 set, in the average
    reference, so that they mean the same for every cap.
    """

    def __init__(
        self,
        solved: SolvedHead,
        ten_twenty: Electrodes,
        caps: Sequence[Electrodes],
        count: int = BABIES,
    ) -> None:
        self._solved, self._count = solved, count
        self._sites, (self.ten_twenty, *self.rows) = pooled_sites([ten_twenty, *caps])
        self._keys = [name_key(name) for name in self._sites.names]
        drawn = [solved.baby_factors(baby) for baby in range(count)]
        self.factors = {name: np.array([baby[name] for baby in drawn]) for name in drawn[0]}
        self._background_parts: dict[tuple[int, ...], Parts] = {}

    def _key(self, purpose: str, rows: Sequence[int]) -> str:
        sites = self._sites.take(rows)
        digest = fingerprint(self._count, self._solved.head.recording, sites.names, sites.positions)
        return f"{purpose} {digest}"

    @cached_property
    def _readers(self) -> sparse.csr_array:
        field, count = self._solved.fields["smooth"], len(self._keys)

        def place() -> list[np.ndarray]:
            moved = imperfections.misplaced(
                field,
                self._keys,
                self._sites.positions * self._solved.stretch,
                self.factors["placement_error_mm"][:, None, None] / 1000,
                lambda purpose: self._solved.stream(f"babies {purpose}"),
                self._count,
            )
            readers = field.interpolation(moved.reshape(-1, 3))
            return [readers.data, readers.indices, readers.indptr]

        parts = self._solved.once(self._key("readers", range(count)), place)
        return sparse.csr_array(tuple(parts), (self._count * count, len(field.scalp.vertices)))

    def source_gains(self, sources: str, count: int | None = None) -> Iterator[np.ndarray]:
        """Each baby's (sources, sites), reference-free; or only those of the first few."""
        gains = self._solved.fields[sources].gains_through(self._readers, self._count)
        return (np.ascontiguousarray(gain.T) for gain in islice(gains, count))

    def area_gains(
        self, sources: str, by_size: Sequence[Areas], strength: float, count: int | None = None
    ) -> Iterator[AreaGains]:
        """For each size. At a strength of 1, all areas of a parcellation would together give the
        median channel unit power, as the paper assumes."""
        # Baby by baby, so that the sources' gains stay in the processor's cache.
        by_baby = self.source_gains(sources, count)
        sums = [[areas.sums(gain) for areas in by_size] for gain in by_baby]
        for areas in by_size:
            gains = np.array([baby.pop(0) for baby in sums], np.float32).mT
            usual = gains[:, self.ten_twenty].astype(float)
            scales = strength * len(areas.counts) / median_power(usual @ usual.mT)
            gains *= np.sqrt(scales).astype(np.float32)[:, None, None]
            yield AreaGains(gains, scales)

    @cached_property
    def _cortex(self) -> Cortex:
        return Cortex.of(self._solved)

    @cached_property
    def _patch_gains(self) -> list[np.ndarray]:
        """The broad and the local patches' gains, each (babies, sites, patches)."""
        by_baby, unevenness = [], self.factors["uneven_cortex"].tolist()
        for baby, gain in enumerate(self.source_gains("smooth")):
            rng = self._solved.stream(f"amplitude {baby}")
            by_baby.append(self._cortex.patch_gains(gain, unevenness[baby], rng))
        return [np.array(part).mT for part in zip(*by_baby, strict=True)]

    def _parts(self, rows: Sequence[int]) -> list[np.ndarray]:
        broad, local = (gains[:, rows] for gains in self._patch_gains)
        broad = (broad.astype(np.float32) @ self._cortex.broad_root).astype(float)
        return [broad @ broad.mT, local @ local.mT]

    @cached_property
    def _part_powers(self) -> list[np.ndarray]:
        return [median_power(part)[:, None, None] for part in self._parts(self.ten_twenty)]

    def background_parts(self, rows: Sequence[int]) -> Parts:
        """What `mixed` takes, at some of the sites."""
        key = tuple(rows)
        if key not in self._background_parts:
            broad, local = map(np.divide, self._parts(rows), self._part_powers)
            streams = [self._solved.stream(f"noise level {self._keys[row]}") for row in rows]
            deviations = np.column_stack([rng.standard_normal(self._count) for rng in streams])
            self._background_parts[key] = broad, local, deviations
        return self._background_parts[key]

    def _mixed(self, rows: Sequence[int], factors: Mapping[str, np.ndarray]) -> np.ndarray:
        usual = mixed(*self.background_parts(self.ten_twenty), factors)
        return mixed(*self.background_parts(rows), factors) / median_power(usual)[:, None, None]

    def lags(self, phase_sd: np.ndarray) -> np.ndarray:
        """(Babies, draws, sites, sites): imaginary cross-spectra that go with `backgrounds`, if the
        phase of broad activity differs over the cortex by `phase_sd` (babies, draws), in rad."""
        maps = self._cortex.phase_maps(phase_sd.size, self._solved.stream("phases"))
        phases = (phase_sd[..., None, None] * maps.reshape(*phase_sd.shape, 1, -1)).astype("f4")
        usual = median_power(mixed(*self.background_parts(self.ten_twenty), self.factors))
        power = (1 - self.factors["local_share"]) / usual / self._part_powers[0].ravel()
        gains = (np.sqrt(power)[:, None, None] * self._patch_gains[0]).astype("f4", order="C")
        correlations = self._cortex.broad_root @ self._cortex.broad_root.T
        sines, cosines = gains[:, None] * np.sin(phases), gains[:, None] * np.cos(phases)
        spread = (sines.reshape(-1, len(correlations)) @ correlations).reshape(sines.shape)
        products = spread @ cosines.mT
        return products - products.mT

    def with_noise_share(self, rows: Sequence[int], share: float) -> np.ndarray:
        """The backgrounds if that share of all that is not broad were the electrodes' noise."""
        local, noise = self.factors["local_share"], self.factors["sensor_snr"] ** -2
        local, noise, broad = (1 - share) * (local + noise), share * (local + noise), 1 - local
        factors = self.factors | {
            "local_share": local / (broad + local),
            "sensor_snr": np.sqrt((broad + local) / noise),
        }
        return self._mixed(rows, factors)

    def backgrounds(self, rows: Sequence[int]) -> np.ndarray:
        """(Babies, rows, rows): the covariances of the reference-free potentials."""
        key = self._key("backgrounds", rows)
        return self._solved.once(key, lambda: [self._mixed(rows, self.factors)])[0]
