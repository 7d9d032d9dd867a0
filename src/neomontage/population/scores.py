"""All that was found on a head, and its file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from neomontage.files.store import create_store, open_store, stored_settings
from neomontage.population.scoring import Score


@dataclass(frozen=True, eq=False)
class HeadScores:
    """Arrays follow `keys` on their first axis."""

    name: str
    origin: str  # Its family's head.
    circumference_cm: float
    factors: dict[str, float]
    keys: list[tuple[str, int]]  # Source space and parcel count.
    diameters_mm: np.ndarray  # (Keys,)
    cells: dict[tuple[str, str], Score]  # By electrode set and montage.
    channels: dict[tuple[str, str], int]
    ceilings: dict[str, np.ndarray]  # By electrode set: M (keys, parcellations).


def write_scores(path: str | Path, heads: Sequence[HeadScores], seed: int) -> None:
    described = [
        {
            **{
                name: getattr(head, name) for name in ("name", "origin", "circumference_cm", "keys")
            },
            "factors": list(head.factors.items()),
            "channels": list(head.channels.items()),
            "sets": list(head.ceilings),
        }
        for head in heads
    ]
    with create_store(path, "population scores", seed, described) as store:
        for head in heads:
            group = store.create_group(head.name)
            group["diameters_mm"], group["ceilings"] = head.diameters_mm, [*head.ceilings.values()]
            for field, arrays in zip(
                Score._fields, zip(*head.cells.values(), strict=True), strict=True
            ):
                group[field] = np.array(arrays)


def read_scores(path: str | Path) -> Iterator[HeadScores]:
    with open_store(path, "population scores") as store:
        for said in stored_settings(path):
            group = store[said["name"]]
            channels = {tuple(pair): count for pair, count in said["channels"]}
            scores = map(Score, *(group[field][:] for field in Score._fields))
            yield HeadScores(
                said["name"],
                said["origin"],
                said["circumference_cm"],
                dict(said["factors"]),
                [(kind, count) for kind, count in said["keys"]],
                group["diameters_mm"][:],
                dict(zip(channels, scores, strict=True)),
                channels,
                dict(zip(said["sets"], group["ceilings"][:], strict=True)),
            )
