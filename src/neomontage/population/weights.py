"""Each montage that can be recorded, as a table that a `weights` montage reads."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from neomontage.electrodes.montages.designs import MontageDesign
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.sets import PlacedSet
from neomontage.montecarlo.cells import make_cell


def weights_tables(
    pairs: Sequence[tuple[str, str]],
    sets: Mapping[str, PlacedSet],
    montages: Mapping[str, MontageSettings],
    designs: Mapping[str, MontageDesign],
) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each pair's set, montage and table. What is made from heads is made from all of them."""
    for electrode_set, name in pairs:
        if montages[name].recordable:
            gain = designs[electrode_set].gain()
            montage = make_cell(sets[electrode_set], name, montages[name], None, gain).montage
            channels = pd.Index(montage.channels, name="channel")
            table = pd.DataFrame(montage.matrix, channels, list(montage.electrodes.names))
            yield electrode_set, name, table.reset_index()
