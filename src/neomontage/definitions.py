"""The settings that every study draws on, and the checks of what a study names among them."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated, Literal

from pydantic import Field

from neomontage.anatomy.settings import MAX_SOURCES, HeadSettings
from neomontage.config.problems import Key, Problem
from neomontage.config.section import Named, Point, Positive, Section
from neomontage.config.user_paths import require_paths
from neomontage.config.yaml_text import read_yaml
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import ten_five_label
from neomontage.electrodes.settings import SetSettings
from neomontage.errors import did_you_mean
from neomontage.forward.conductors import Conductor, conductor_of
from neomontage.forward.settings import Bem, Fem, Model
from neomontage.locations import WORKFLOW_ROOT

# The term template, whatever the user has defined: no name of theirs starts like this.
STAND_IN_HEAD = "_newborn"


@cache
def built_in() -> dict[str, dict[str, object]]:
    """The heads, electrode sets, montages and regions that every run knows, as text."""
    return read_yaml(WORKFLOW_ROOT / "workflow" / "definitions.yaml")


@cache
def _stand_in() -> HeadSettings:
    return HeadSettings(template="neonate")


class Region(Section):
    """The cortex within some spheres."""

    under: tuple[str, ...] = ()
    """Electrode positions; a sphere is centred on the cortex nearest to each."""
    centres_mm: tuple[Point, ...] = ()
    """Further centres, each `[x, y, z]` in the head frame."""
    radius_mm: Positive = 30
    """The spheres' radius."""

    @property
    def given(self) -> bool:
        return bool(self.under or self.centres_mm)


class Definitions(Section):
    seed: Annotated[int, Field(ge=0, le=2**32 - 1)] = 0
    """Seed of every random draw."""
    heads: Named[HeadSettings] = Field({})
    """Heads by name. See docs/heads.md."""
    bem: Bem = Bem()
    fem: Fem = Fem()
    electrode_sets: Named[SetSettings] = Field({})
    """Caps by name. Each has one of `labels`, `file` and `standard`. See docs/electrodes.md."""
    montages: Named[MontageSettings] = Field({})
    """Montages by name. See docs/montages.md."""
    regions: Annotated[Named[Region], Field(max_length=200)] = Field({})
    """Regions of the cortex by name, such as `hand_left: {under: [C3, CP3], radius_mm: 20}`. A
    radius is for a head of 35 cm, and scales with the head."""

    @property
    def every_head(self) -> dict[str, HeadSettings]:
        return {**self.heads, STAND_IN_HEAD: _stand_in()}

    def conductor(self, model: Model) -> Conductor:
        return conductor_of(model, self.every_head[model.head], self.bem, self.fem)

    def chosen_montages(self, names: Literal["all"] | Iterable[str]) -> dict[str, MontageSettings]:
        """`all` is without the built-in montages that are made from the population."""
        if names == "all":
            return {
                n: m for n, m in self.montages.items() if not (m.from_population and n == m.type)
            }
        return {name: self.montages[name] for name in names}

    def check(self) -> None:
        for name, head in self.heads.items():
            if head.n_sources > MAX_SOURCES:
                gigabytes = 1 + head.n_sources * 7 * self.bem.vertices * 16 / 2**30
                raise Problem(
                    ("heads", name, "n_sources"),
                    f"{head.n_sources} sources would need about {gigabytes:.0f} GB of memory. The "
                    f"limit is {MAX_SOURCES}.",
                )
        for name, montage in self.montages.items():
            for at, listed in enumerate(montage.electrode_sets or ()):
                if listed not in built_in()["electrode_sets"]:  # The user may have removed it.
                    self._require(
                        "electrode_sets", listed, ("montages", name, "electrode_sets", at)
                    )

        for name, region in self.regions.items():
            _check_region(name, region)

    def _require(self, section: str, name: str, used_at: Key) -> None:
        if name not in (defined := getattr(self, section)):
            hint = did_you_mean(name, defined)
            raise Problem(used_at, f"'{name}' is not defined under {section}. {hint}")

    def require_head(self, name: str, used_at: Key) -> HeadSettings:
        """The head that a study names at `used_at`, with its files checked."""
        self._require("heads", name, used_at)
        self.heads[name].check_files(("heads", name))
        return self.heads[name]

    def require_anatomy(self, name: str, used_at: Key, reason: str) -> HeadSettings:
        """A head with surfaces. `reason` goes on from "is an imported lead field,"."""
        if not (head := self.require_head(name, used_at)).has_anatomy:
            raise Problem(
                used_at,
                f"'{name}' is an imported lead field, {reason}. Choose a head with surfaces.",
            )
        return head

    def require_model(self, model: Model, used_at: Key) -> Conductor:
        key = (*used_at, "head")
        if model.conductor == "fem":
            self.require_anatomy(model.head, key, "which finite elements cannot mesh")
        else:
            self.require_head(model.head, key)
        return self.conductor(model)

    def require_set(self, name: str, used_at: Key) -> SetSettings:
        self._require("electrode_sets", name, used_at)
        require_paths(self.electrode_sets[name], ("electrode_sets", name))
        return self.electrode_sets[name]

    def require_montage(self, name: str, used_at: Key) -> MontageSettings:
        self._require("montages", name, used_at)
        require_paths(self.montages[name], ("montages", name))
        return self.montages[name]

    def require_region(self, name: str, used_at: Key) -> None:
        self._require("regions", name, used_at)


def _check_region(name: str, region: Region) -> None:
    if not region.given:
        raise Problem(("regions", name), "holds no cortex. Give `under` or `centres_mm`.")
    for at, site in enumerate(region.under):
        if not ten_five_label(site):
            raise Problem(
                ("regions", name, "under", at),
                f"'{site}' is no 10-5 position. Give one such as C3, or use centres_mm.",
            )
