"""The regions of a call, and each cap's model on the heads of an age class."""

import numpy as np

from neomontage.archive.call import Band, Call
from neomontage.archive.cap import Cap
from neomontage.archive.screening import Screened
from neomontage.connectivity.model import CapModel
from neomontage.cortex.territories import Territories, coupled_territories
from neomontage.errors import InputError
from neomontage.memory.digest import fingerprint
from neomontage.memory.receipt import Receipt
from neomontage.memory.results import remembered
from neomontage.memory.store import Recent
from neomontage.population.heads import SimulatedHead
from neomontage.population.stored import StoredHeads
from neomontage.workers import parallel_map

MOST_REGIONS = 40  # Memory grows with the square of their number.
_TERRITORIES, _MODELS = Recent[Territories](16), Recent[CapModel](32)


def territories(call: Call, heads: StoredHeads, anatomy: str = "") -> Territories:
    """On the first anatomy, unless one is named. They are those that the study was planned with."""
    regions, name = call.settings.regions, anatomy or next(iter(heads.anatomy_receipts))
    population = call.settings.population
    planned = population.couplings if "couplings" in population.model_fields_set else ()
    if not 2 <= len(regions) <= MOST_REGIONS:
        raise InputError(
            f"Couplings are measured among 2 to {MOST_REGIONS} regions, and the settings have "
            f"{len(regions)}, with the built-in ones. Change `regions`."
        )

    def find() -> Territories:
        head, spaces = heads.anatomies[name].head, heads.anatomies[name].spaces
        return coupled_territories(head, spaces["smooth"].positions, regions, planned)

    return _TERRITORIES.get(fingerprint(heads.anatomy_receipts[name].key, regions, planned), find)


def _modelled(call: Call, heads: StoredHeads, cap: Cap, cores: int) -> CapModel:
    # Imported late: most calls find their model in the store.
    from neomontage.population.babies import Babies
    from neomontage.population.cap_model import HeadView, cap_model, head_views

    heads.prepare(cores)
    regions = {name: territories(call, heads, name) for name in heads.anatomies}
    everyone, first = heads.population.heads, next(iter(regions))

    def view(head: SimulatedHead) -> HeadView:
        solved, usual = heads.solved(head), heads.anatomies[head.head].ten_twenty
        babies = Babies(solved, usual, [cap.placed(head.head).members])
        return head_views(solved, babies, regions[head.head])[0]

    views = list(parallel_map(view, everyone, cores))
    # Only the heads of one anatomy share their sources, and so have a mean.
    alike = [v.sources for v, head in zip(views, everyone, strict=True) if head.head == first]
    mean_head = np.mean(alike, axis=0)
    views = [each._replace(sources=mean_head) for each in views]
    sources = heads.anatomies[first].spaces["smooth"].positions
    return cap_model(views, cap.placed().members, sources, regions[first])


def models_of(
    call: Call, head_class: str, band_hz: Band, findings: Screened, cores: int
) -> tuple[CapModel, CapModel]:
    """That of the cap that a recording wore, and that of its good electrodes."""
    heads, worn, wiring = call.heads(head_class, band_hz), findings.worn, findings.cap.wiring
    common = heads.digest, territories(call, heads).names
    key = fingerprint(call.store.root, common, worn.digest)

    def stored() -> CapModel:
        positions = [worn.placed(name).members.positions for name in heads.anatomy_receipts]
        receipt = Receipt.of([__file__], [common, worn.members, *positions])
        return remembered(
            call.store, CapModel, receipt, lambda: _modelled(call, heads, worn, cores)
        )

    def cut() -> CapModel:
        rows = [worn.members.index(name) for name in wiring.members]
        return whole.take(rows, wiring.seen if wiring.is_bipolar else None)

    whole = _MODELS.get(key, stored)
    return whole, _MODELS.get(fingerprint(key, wiring.members, wiring.pairs), cut)
