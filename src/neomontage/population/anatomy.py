"""An entry of `heads` under some caps, as a run has stored it."""

from collections.abc import Iterable
from pathlib import Path

from neomontage import paths
from neomontage.anatomy.head import read_head, read_sources
from neomontage.cortex.regions import ten_twenty_on
from neomontage.electrodes.sets import read_placed_set


class RunAnatomy:
    """`folder` is the one that holds results/."""

    def __init__(self, name: str, electrode_sets: Iterable[str], folder: Path = Path()) -> None:
        self.head = read_head(folder / paths.HEAD.format(head=name))
        self.ten_twenty = ten_twenty_on(self.head)
        self.spaces = {
            sources: read_sources(folder / file.format(head=name))
            for sources, file in paths.of_both_sources(paths.FEM_SOURCES).items()
        }
        self.sets = {
            cap: read_placed_set(folder / paths.PLACED_SET.format(head=name, electrode_set=cap))
            for cap in electrode_sets
        }
