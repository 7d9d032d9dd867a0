"""Node degree of each recorded subject, with each cap, head model and method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from neomontage.anatomy.geometry.meshes import centroid
from neomontage.electrodes.montages.derivations import average_matrix, hjorth_matrix
from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError
from neomontage.forward.volume import VolumeLeadField
from neomontage.forward.volume_grid import radius_of
from neomontage.job import progress
from neomontage.studies.source_connectivity.coherence import mean_coherence, z_scores
from neomontage.studies.source_connectivity.components import fit_components
from neomontage.studies.source_connectivity.inverse import MIN_RANK, beamformer, sloreta
from neomontage.studies.source_connectivity.recorded import Recorded
from neomontage.studies.source_connectivity.regions import Regions
from neomontage.studies.source_connectivity.sensors import interpolation_matrix, pick_subset
from neomontage.studies.source_connectivity.settings import Regularization

FULL_CAP = "full cap"  # No electrode set can have this name.
NO_HEAD = "none"
_LAPLACIAN_NEIGHBOURS = 4
SETUP = ["cap", "head_model", "method"]
COLUMNS = ["subject", *SETUP, "n_electrodes", "level", "node", "wnd", "mean_coherence", "read_from"]
Row = tuple[Any, ...]  # Of the node table, or its first cells.


@dataclass(frozen=True, eq=False)
class CohortSubject:
    name: str
    recorded: Recorded
    own_leadfield: Callable[[], VolumeLeadField] | None = None  # A cohort's would fill the memory.


class Cohort:
    """Collects the rows of the node table, and each subject and setup's WND on the grid."""

    def __init__(
        self, template: VolumeLeadField, regions: Regions, regularization: Regularization, seed: int
    ) -> None:
        self.template, self.regions = template, regions
        self.regularization, self.seed = regularization, seed
        self.maps: dict[tuple[str, ...], np.ndarray] = {}
        self.warnings: list[tuple[str, str]] = []  # The subject, or "" for all, and the message.
        self._rows: list[Row] = []
        # For each subject and cap: each electrode's signal, as weights of the recorded channels.
        self._repairs: dict[tuple[str, str], dict[str, np.ndarray]] = {}
        self._region_filters: dict[str, np.ndarray] = {}

    def analyse(
        self, members: Sequence[CohortSubject], subsets: Mapping[str, Electrodes]
    ) -> pd.DataFrame:
        """The node table. `subsets` are placed on the template."""
        self.warnings += [("", message) for message in self.regions.warnings]
        self.warnings += [(m.name, message) for m in members for message in m.recorded.warnings]
        picks = {member.name: self._caps_of(member, subsets) for member in members}
        for member in progress(members, "subjects"):
            models = {"template": self.template}
            if member.own_leadfield:
                models = {"individual": member.own_leadfield()} | models
            for cap, channels in picks[member.name].items():
                try:
                    self._analyse_cap(member, cap, channels, models)
                except InputError as error:
                    raise InputError(f"Subject '{member.name}', {cap}: {error}") from error
        for cap in (FULL_CAP, *subsets):
            if wearers := [member for member in members if cap in picks[member.name]]:
                self._add_components(wearers, cap)
        subjects, caps = {name: index for index, name in enumerate(picks)}, [FULL_CAP, *subsets]
        self._rows.sort(key=lambda row: (subjects[row[0]], caps.index(row[1])))
        return pd.DataFrame(self._rows, columns=COLUMNS)

    def _caps_of(
        self, member: CohortSubject, subsets: Mapping[str, Electrodes]
    ) -> dict[str, dict[str, int]]:
        """For each cap, the names of its electrodes and the channels that stand for them.

        A cap that is another over again would be compared with itself, and counted twice.
        """
        full = Electrodes(member.recorded.names, member.recorded.positions["template"])
        caps = {FULL_CAP: {name: index for index, name in enumerate(full.names)}}
        good = set(np.flatnonzero(member.recorded.good).tolist())
        for cap, wanted in subsets.items():
            picked = pick_subset(full, wanted, radius_of(self.template.head.scalp))
            used = good & set(picked.values())
            if len(used) <= MIN_RANK:
                raise InputError(
                    f"Subject '{member.name}' has {len(used)} good electrodes of set '{cap}', and "
                    f"sources need {MIN_RANK + 1}. Change source_connectivity.recordings.subsets."
                )
            if twins := [other for other in caps if good & set(caps[other].values()) == used]:
                twin = "the full cap" if twins[0] == FULL_CAP else f"set '{twins[0]}'"
                message = (
                    f"set '{cap}' is left out, for it has the same good electrodes as {twin}. Name "
                    "a smaller one under source_connectivity.recordings.subsets."
                )
                self.warnings.append((member.name, message))
                continue
            caps[cap] = picked
            if missing := [name for name in wanted.names if name not in picked]:
                message = f"set '{cap}' lacks {', '.join(missing)}: no electrode lies near."
                self.warnings.append((member.name, message))
            if stand_ins := [
                f"{full.names[i]} for {name}" for name, i in picked.items() if full.names[i] != name
            ]:
                self.warnings.append((member.name, f"set '{cap}' uses {', '.join(stand_ins)}."))
        return caps

    def _analyse_cap(
        self,
        member: CohortSubject,
        cap: str,
        channels: Mapping[str, int],
        models: Mapping[str, VolumeLeadField],
    ) -> None:
        recorded, picked = member.recorded, list(channels.values())
        statistics, good = recorded.statistics, recorded.good[picked]
        positions = recorded.positions["template"][picked]
        selection = np.eye(len(recorded.names))[picked]
        # From the cap's own electrodes alone, as if no others had been recorded.
        centre = centroid(self.template.head.brain)
        repair = interpolation_matrix(positions, good, centre) @ selection
        self._repairs[member.name, cap] = dict(zip(channels, repair, strict=True))

        for head_model, model in models.items():
            gain = model.gain(recorded.positions[head_model][picked])
            for method, solve, used_gain, mixing in (
                ("beamformer", beamformer, gain[:, :, good], selection[good]),
                ("sloreta", sloreta, gain, repair),
            ):
                mixed = statistics.mixed(mixing)
                filters = solve(used_gain, mixed.covariance, getattr(self.regularization, method))
                degrees = mean_coherence(filters, mixed)
                key = (member.name, cap, head_model, method)
                self.maps[key] = model.on_grid(z_scores(degrees))
                means = map(self.regions.means, (self.maps[key], model.on_grid(degrees)))
                regions = zip(self.regions.names, *means, strict=True)
                self._rows += [(*key, len(picked), "region", *region, "") for region in regions]
                if member.name not in self._region_filters:  # The first is the reference.
                    nearest = cdist(self.regions.centres, model.grid[model.kept]).argmin(axis=1)
                    self._region_filters[member.name] = filters[nearest] @ mixing

        nearest = cdist(self.regions.centres, positions).argmin(axis=1)
        for method, montage in (
            ("average", average_matrix(len(picked))),
            ("laplacian", hjorth_matrix(positions, _LAPLACIAN_NEIGHBOURS)),
        ):
            degrees = mean_coherence(montage @ repair, statistics)
            labels = (member.name, cap, NO_HEAD, method, len(picked))
            self._add_nodes(labels, "electrode", list(channels), degrees, nearest)

    def _add_components(self, members: Sequence[CohortSubject], cap: str) -> None:
        repairs = [self._repairs[member.name, cap] for member in members]
        shared = [name for name in repairs[0] if all(name in repair for repair in repairs)]
        if len(shared) <= MIN_RANK:
            self.warnings.append(("", f"{cap}: no ICA, for the subjects share too few electrodes."))
            return
        mixings = [np.array([repair[name] for name in shared]) for repair in repairs]
        samples = [mixing @ m.recorded.samples for mixing, m in zip(mixings, members, strict=True)]
        unmixings, converged = fit_components(samples, self.seed)
        if not converged:
            self.warnings.append(
                ("", f"{cap}: FastICA did not converge, so some components depend on the seed.")
            )
        filters = [unmixing @ mixing for unmixing, mixing in zip(unmixings, mixings, strict=True)]
        likeness = sum(
            _correlations(self._region_filters[m.name], rows, m.recorded.statistics.covariance)
            for m, rows in zip(members, filters, strict=True)
        )
        names = [f"IC{index + 1}" for index in range(len(filters[0]))]
        for member, rows in zip(members, filters, strict=True):
            degrees = mean_coherence(rows, member.recorded.statistics)
            labels = (member.name, cap, NO_HEAD, "ica", len(shared))
            self._add_nodes(labels, "component", names, degrees, np.argmax(likeness, axis=1))

    def _add_nodes(
        self, labels: Row, level: str, names: list[str], degrees: np.ndarray, of_region: np.ndarray
    ) -> None:
        """Rows for electrodes or components, and for regions, whose nodes are `of_region`."""
        wnd = z_scores(degrees)
        for node, name in enumerate(names):
            self._rows.append((*labels, level, name, wnd[node], degrees[node], ""))
        for region, node in zip(self.regions.names, of_region, strict=True):
            self._rows.append((*labels, "region", region, wnd[node], degrees[node], names[node]))


def _correlations(first: np.ndarray, second: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The absolute correlations (m, n) between the outputs of filters (m or n, channels)."""
    spreads = [np.sqrt(np.sum((rows @ covariance) * rows, axis=1)) for rows in (first, second)]
    return np.abs(first @ covariance @ second.T) / np.outer(*spreads)
