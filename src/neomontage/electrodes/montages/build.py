"""A montage's definition and a placed set become one matrix from potentials to channels."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.fitting import spanned_dimensions
from neomontage.electrodes.montages import derivations
from neomontage.electrodes.montages.channel_weights import Weights, split_chain, weights_of
from neomontage.electrodes.montages.designs import AreaPatterns
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import find_name, is_lettered, ten_five_label
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.errors import InputError, did_you_mean

_MAX_CONDITION = 1e14  # Rounding then reaches about a thousandth of the weights.
_FEWEST_FOR_CSD = 5


class MontageNotApplicable(InputError):
    """The electrode set lacks what the montage needs."""


@dataclass(frozen=True, eq=False)
class Montage:
    """`matrix` (channels, electrodes) turns reference-free potentials into channels."""

    channels: tuple[str, ...]
    electrodes: Electrodes  # The set's remaining members, then any extra references.
    matrix: np.ndarray

    @property
    def recordable(self) -> bool:
        """Whether each channel's weights sum to zero, as those of an amplifier do."""
        sums, sizes = self.matrix.sum(axis=1), np.abs(self.matrix).sum(axis=1)
        return bool((np.abs(sums) < 1e-3 * sizes).all())


def _locate(
    spec: MontageSettings, placed: PlacedSet, wanted: Sequence[str], names: Sequence[str]
) -> dict[str, int]:
    """The index in `names` of each electrode that the montage asks for."""
    lettered = is_lettered(placed.members.names + placed.spare.names)
    meant = placed.name in (spec.electrode_sets or ())
    if lettered and not meant and wanted and all(map(ten_five_label, wanted)):
        raise MontageNotApplicable(
            f"this cap counts its electrodes A1, A2, A3 …, so it has no 10-20 site {wanted[0]}. "
            "If you mean its own names, list the set in the montage's electrode_sets."
        )
    indices = {}
    for name in dict.fromkeys(wanted):
        index = find_name(name, names)
        if index is None:
            raise MontageNotApplicable(f"the set has no '{name}'. {did_you_mean(name, names)}")
        indices[name] = index
    return indices


def _reference(spec: MontageSettings, placed: PlacedSet, kept: list[int]) -> Montage:
    members, spare = placed.members, placed.spare
    pool = members
    if spec.extra:
        pool = Electrodes(members.names + spare.names, np.r_[members.positions, spare.positions])
    indices = list(_locate(spec, placed, spec.electrodes, pool.names).values())
    if len(set(indices)) < len(spec.electrodes):
        raise InputError(f"two of {', '.join(spec.electrodes)} are the same electrode. Remove one.")
    references = [at for at in indices if at in kept or at >= len(members.names)]
    if not references:
        raise MontageNotApplicable("its reference electrodes are lost.")
    used = kept + [at for at in references if at not in kept]
    is_reference = np.isin(used, references)
    matrix = np.eye(len(used)) - is_reference / len(references)
    rows = np.flatnonzero(~is_reference if spec.extra else matrix.any(axis=1))
    electrodes = pool.take(used)
    return Montage(electrodes.take(rows).names, electrodes, matrix[rows])


def _bipolar(spec: MontageSettings, placed: PlacedSet, kept: list[int]) -> Montage:
    names = placed.members.names
    chains = [split_chain(chain, names) for chain in spec.pairs]
    index = _locate(spec, placed, [name for chain in chains for name in chain], names)
    pairs = [(index[a], index[b]) for chain in chains for a, b in itertools.pairwise(chain)]
    identity = np.eye(len(names))
    matrix = np.array([identity[a] - identity[b] for a, b in pairs])
    return _listed([f"{names[a]}-{names[b]}" for a, b in pairs], matrix, placed, kept)


def _weighted(spec: MontageSettings, placed: PlacedSet, kept: list[int], table: Weights) -> Montage:
    names = placed.members.names
    rows = [{name: weight for name, weight in row.items() if weight} for row in table.values()]
    index = _locate(spec, placed, [name for row in rows for name in row], names)
    matrix = np.zeros((len(rows), len(names)))
    for at, (channel, row) in enumerate(zip(table, rows, strict=True)):
        columns = [index[name] for name in row]
        if len(set(columns)) < len(columns):
            twice = names[max(columns, key=columns.count)]
            raise InputError(f"channel '{channel}' has two weights for {twice}. Keep one.")
        matrix[at, columns] = list(row.values())
    return _listed(list(table), matrix, placed, kept)


def _listed(channels: list[str], matrix: np.ndarray, placed: PlacedSet, kept: list[int]) -> Montage:
    """Check the channels that a user listed, and drop those that need a lost electrode."""
    for channel, row in zip(channels, matrix, strict=True):
        if not row.any():
            raise InputError(f"channel '{channel}' is always zero. Correct or remove it.")
    directions = unit(matrix / np.abs(matrix).max(axis=1, keepdims=True))
    for first, second in np.argwhere(np.triu(np.abs(directions @ directions.T), 1) > 1 - 1e-12):
        raise InputError(
            f"channels '{channels[first]}' and '{channels[second]}' carry the same signal, sign "
            "and scale aside. Remove one."
        )
    rows = np.flatnonzero(~np.delete(matrix, kept, axis=1).any(axis=1))
    electrodes = placed.members.take(kept)
    return Montage(tuple(channels[row] for row in rows), electrodes, matrix[rows][:, kept])


def _csd(spec: MontageSettings, positions: np.ndarray, smoothing: float) -> np.ndarray:
    if spanned_dimensions(positions) < 3:
        raise MontageNotApplicable("the electrodes lie in one plane, so no sphere fits them.")
    matrix, condition = derivations.csd_matrix(
        positions, smoothing, spec.stiffness, spec.legendre_terms
    )
    if not condition < _MAX_CONDITION:
        raise InputError(
            f"the spline is ill-conditioned (condition number {condition:.0e}), so its channels "
            "would be rounding noise. Raise smoothing (1e-5 is usual) or legendre_terms, lower "
            "stiffness, or keep this montage to sparser sets with electrode_sets."
        )
    return matrix


def _square_matrix(
    spec: MontageSettings,
    members: Electrodes,
    kept: list[int],
    gain: np.ndarray | None,
    areas: AreaPatterns | None,
) -> np.ndarray:
    """The matrix of a type that has one channel for each electrode."""
    kind, positions = spec.type, members.positions[kept]
    if kind == "reference_free":
        return np.eye(len(kept))
    fewest = {"csd": _FEWEST_FOR_CSD, "hjorth": spec.neighbours + 1}.get(kind, 2)
    if len(kept) < fewest:
        raise MontageNotApplicable(f"it needs {fewest} electrodes, and has {len(kept)}.")
    if kind == "average":
        return derivations.average_matrix(len(kept))
    if kind == "csd":
        return _csd(spec, positions, spec.smoothing_for(len(members.names)))
    if kind == "hjorth":
        return derivations.hjorth_matrix(positions, spec.neighbours)
    if kind == "matched" and areas:
        block = np.ix_(kept, kept)
        return derivations.matched_matrix(areas.background[block], areas.patterns[block])
    if gain is None or kind == "matched":
        raise MontageNotApplicable("it is made from lead fields, and there are none here.")
    if len(gain) != len(members.names):
        raise ValueError("gain needs one row for each member of the set.")
    if kind == "designed":
        return derivations.designed_matrix(gain[kept], spec.snr)
    return derivations.rest_matrix(gain[kept])


def build_montage(
    name: str,
    spec: MontageSettings,
    placed: PlacedSet,
    gain: np.ndarray | None = None,
    lost: Collection[str] = (),
    areas: AreaPatterns | None = None,
) -> Montage:
    """The montage `name`, defined by `spec`, on a set whose members named in `lost` are gone.

    `gain` is the reference-free gain (all members, sources); REST and the designed montage
    are made from it. The matched montage is made from `areas`.
    """
    kept = [at for at, member in enumerate(placed.members.names) if member not in lost]
    weights = weights_of(spec)  # A fault of its file is the same on any set.
    try:
        if spec.type == "reference":
            montage = _reference(spec, placed, kept)
        elif spec.type == "bipolar":
            montage = _bipolar(spec, placed, kept)
        elif spec.type == "weights":
            montage = _weighted(spec, placed, kept, weights)
        else:
            matrix = _square_matrix(spec, placed.members, kept, gain, areas)
            electrodes = placed.members.take(kept)
            montage = Montage(electrodes.names, electrodes, matrix)
        if not montage.channels:
            raise MontageNotApplicable("no channel is left.")
    except InputError as error:
        raise type(error)(f"montages.{name}, on electrode set '{placed.name}': {error}") from error
    return montage
