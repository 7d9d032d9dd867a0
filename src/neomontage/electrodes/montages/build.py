"""A montage's definition and a placed set become one matrix from potentials to channels."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.fitting import spanned_dimensions
from neomontage.electrodes.montages import derivations
from neomontage.electrodes.montages.channel_weights import split_chain, weights_of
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
        return bool(
            (np.abs(self.matrix.sum(axis=1)) < 1e-3 * np.abs(self.matrix).sum(axis=1)).all()
        )


@dataclass(frozen=True)
class _Request:
    name: str
    spec: MontageSettings
    placed: PlacedSet
    kept: list[int]  # The members that are not lost.

    def error(self, message: str) -> InputError:
        return InputError(f"montages.{self.name}, on electrode set '{self.placed.name}': {message}")

    def not_applicable(self, message: str) -> MontageNotApplicable:
        return MontageNotApplicable(str(self.error(message)))

    def need(self, count: int) -> None:
        if len(self.kept) < count:
            raise self.not_applicable(f"it needs {count} electrodes, and has {len(self.kept)}.")

    def locate(self, wanted: Sequence[str], names: Sequence[str]) -> dict[str, int]:
        """The index in `names` of each electrode that the montage asks for."""
        lettered = is_lettered(self.placed.members.names + self.placed.spare.names)
        meant = self.placed.name in (self.spec.electrode_sets or ())
        if lettered and not meant and wanted and all(map(ten_five_label, wanted)):
            raise self.not_applicable(
                f"this cap counts its electrodes A1, A2, A3 …, so it has no 10-20 site {wanted[0]}."
                " If you mean its own names, list the set in the montage's electrode_sets."
            )
        found = {}
        for name in dict.fromkeys(wanted):
            index = find_name(name, names)
            if index is None:
                raise self.not_applicable(f"the set has no '{name}'. {did_you_mean(name, names)}")
            found[name] = index
        return found


def _reference(request: _Request) -> Montage:
    members, spare = request.placed.members, request.placed.spare
    extra = request.spec.extra
    pool = members
    if extra:
        pool = Electrodes(members.names + spare.names, np.r_[members.positions, spare.positions])
    wanted = request.spec.electrodes
    found = list(request.locate(wanted, pool.names).values())
    if len(set(found)) < len(wanted):
        raise request.error(f"two of {', '.join(wanted)} are the same electrode. Remove one.")
    references = [at for at in found if at in request.kept or at >= len(members.names)]
    if not references:
        raise request.not_applicable("its reference electrodes are lost.")
    used = request.kept + [at for at in references if at not in request.kept]
    is_reference = np.isin(used, references)
    matrix = np.eye(len(used)) - is_reference / len(references)
    rows = np.flatnonzero(~is_reference if extra else matrix.any(axis=1))
    electrodes = pool.take(used)
    return Montage(electrodes.take(rows).names, electrodes, matrix[rows])


def _bipolar_rows(request: _Request) -> tuple[list[str], np.ndarray]:
    names = request.placed.members.names
    try:
        chains = [split_chain(chain, names) for chain in request.spec.pairs]
    except InputError as error:
        raise request.error(str(error)) from error
    index = request.locate([name for chain in chains for name in chain], names)
    pairs = [(index[a], index[b]) for chain in chains for a, b in itertools.pairwise(chain)]
    identity = np.eye(len(names))
    rows = [identity[a] - identity[b] for a, b in pairs]
    return [f"{names[a]}-{names[b]}" for a, b in pairs], np.reshape(rows, (-1, len(names)))


def _weights_rows(request: _Request) -> tuple[list[str], np.ndarray]:
    names = request.placed.members.names
    weights = {
        channel: {name: weight for name, weight in row.items() if weight}
        for channel, row in weights_of(request.spec).items()
    }
    index = request.locate([name for row in weights.values() for name in row], names)
    matrix = np.zeros((len(weights), len(names)))
    for at, (channel, row) in enumerate(weights.items()):
        columns = [index[name] for name in row]
        if len(set(columns)) < len(columns):
            twice = names[max(columns, key=columns.count)]
            raise request.error(f"channel '{channel}' has two weights for {twice}. Keep one.")
        matrix[at, columns] = list(row.values())
    return list(weights), matrix


def _listed(request: _Request, channels: list[str], matrix: np.ndarray) -> Montage:
    """Check the channels that a user listed, and drop those that need a lost electrode."""
    for channel, row in zip(channels, matrix, strict=True):
        if not row.any():
            raise request.error(f"channel '{channel}' is always zero. Correct or remove it.")
    directions = unit(matrix / np.abs(matrix).max(axis=1, keepdims=True))
    for first, second in np.argwhere(np.triu(np.abs(directions @ directions.T), 1) > 1 - 1e-12):
        raise request.error(
            f"channels '{channels[first]}' and '{channels[second]}' carry the same signal, sign "
            "and scale aside. Remove one."
        )
    rows = np.flatnonzero(~np.delete(matrix, request.kept, axis=1).any(axis=1))
    electrodes = request.placed.members.take(request.kept)
    return Montage(tuple(channels[row] for row in rows), electrodes, matrix[rows][:, request.kept])


def _csd(request: _Request, positions: np.ndarray) -> np.ndarray:
    spec = request.spec
    request.need(_FEWEST_FOR_CSD)
    if spanned_dimensions(positions) < 3:
        raise request.not_applicable("the electrodes lie in one plane, so no sphere fits them.")
    smoothing = spec.smoothing_for(len(request.placed.members.names))
    matrix, condition = derivations.csd_matrix(
        positions, smoothing, spec.stiffness, spec.legendre_terms
    )
    if not condition < _MAX_CONDITION:
        raise request.error(
            f"the spline is ill-conditioned (condition number {condition:.0e}), so its channels "
            "would be rounding noise. Raise smoothing (1e-5 is usual) or legendre_terms, lower "
            "stiffness, or keep this montage to sparser sets with electrode_sets."
        )
    return matrix


def _square_matrix(
    request: _Request, gain: np.ndarray | None, areas: AreaPatterns | None
) -> np.ndarray:
    """The matrix of a type that has one channel for each electrode."""
    kind, positions = request.spec.type, request.placed.members.positions[request.kept]
    if kind == "reference_free":
        return np.eye(len(positions))
    request.need(2)
    if kind == "average":
        return derivations.average_matrix(len(positions))
    if kind == "csd":
        return _csd(request, positions)
    if kind == "hjorth":
        neighbours = request.spec.neighbours
        request.need(neighbours + 1)
        return derivations.hjorth_matrix(positions, neighbours)
    if kind == "matched" and areas:
        kept = np.ix_(request.kept, request.kept)
        return derivations.matched_matrix(areas.background[kept], areas.patterns[kept])
    if gain is None or kind == "matched":
        raise request.not_applicable("it is made from lead fields, and there are none here.")
    if len(gain) != len(request.placed.members.names):
        raise ValueError("gain needs one row for each member of the set.")
    if kind == "designed":
        return derivations.designed_matrix(gain[request.kept], request.spec.snr)
    return derivations.rest_matrix(gain[request.kept])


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
    request = _Request(name, spec, placed, kept)
    if spec.type == "reference":
        montage = _reference(request)
    elif spec.type == "bipolar":
        montage = _listed(request, *_bipolar_rows(request))
    elif spec.type == "weights":
        montage = _listed(request, *_weights_rows(request))
    else:
        electrodes = placed.members.take(kept)
        montage = Montage(electrodes.names, electrodes, _square_matrix(request, gain, areas))
    if not montage.channels:
        raise request.not_applicable("no channel is left.")
    return montage
