"""The settings of an electrode set."""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from pydantic import model_validator

from neomontage.config.problems import Problem
from neomontage.config.section import Axes, Definition, Some
from neomontage.electrodes.labels import TEN_FIVE
from neomontage.electrodes.limits import MAX_ELECTRODES, too_many
from neomontage.electrodes.names import name_key, ten_five_label
from neomontage.electrodes.sidecars import CapPath
from neomontage.errors import did_you_mean

_KEYS = {
    "labels": (),
    "file": ("pick", "omit", "names", "axes", "coregistered"),
    "standard": ("pick", "omit"),
}
KINDS = tuple(_KEYS)


@cache
def standard_montages() -> dict[str, str]:
    """Every accepted name, and the installed MNE's name for that montage, without importing MNE."""
    package = find_spec("mne")
    assert package is not None
    folder = Path(str(package.origin)).parent / "channels" / "data" / "montages"
    current = sorted(path.stem for path in folder.iterdir() if path.suffix != ".md")
    former = {name.replace("colin27_", "standard_"): name for name in current}
    return former | {name: name for name in current}


def refuse_twins(
    key: str, names: Sequence[str] | None, identity: Callable[[str], object] = name_key
) -> None:
    seen: dict[object, str] = {}
    for at, name in enumerate(names or ()):
        if (same := identity(name)) in seen:
            raise Problem(
                (key, at), f"'{seen[same]}' and '{name}' are the same electrode. Remove one."
            )
        seen[same] = name


class SetSettings(Definition):
    labels: Some[str] | None = None
    """Positions of the 10-5 system, measured on each head's own scalp."""
    file: CapPath | None = None
    """A file of electrode positions, or a recording that holds them."""
    standard: str | None = None
    """One of MNE's standard montages, such as `biosemi128` or `GSN-HydroCel-129`."""
    pick: Some[str] | None = None
    """With `file` or `standard`, the electrodes to use. Without it, all of them."""
    omit: tuple[str, ...] = ()
    """With `file` or `standard`, electrodes to leave out, such as those on the face."""
    names: Some[str] | None = None
    """With `file`, a name for each of its positions in order, in place of its own."""
    axes: Axes | None = None
    """With `file`, where its x, y and z point, such as `RAS` (right, anterior, superior)."""
    coregistered: bool = False
    """With `file`, true if its positions share the coordinates of the head's own files. They are
    then only projected onto the scalp."""

    @property
    def own_keys(self) -> Collection[str]:
        kind = self.one_of(KINDS)
        return kind, *_KEYS[kind]

    @property
    def source(self) -> str:
        """What a message calls the origin of the positions."""
        return self.file or self.standard or "the 10-5 system"

    @property
    def standard_name(self) -> str:
        """MNE's own spelling of `standard`, or empty if it has none."""
        names = {accepted.casefold(): name for accepted, name in standard_montages().items()}
        return names.get(str(self.standard).casefold(), "")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.refuse_other_keys(f"a `{self.one_of(KINDS)}` set")
        for at, label in enumerate(self.labels or ()):
            if ten_five_label(label) is None:
                hint = did_you_mean(label, TEN_FIVE)
                raise Problem(
                    ("labels", at), f"'{label}' is not a position of the 10-5 system. {hint}"
                )
        refuse_twins("labels", self.labels, ten_five_label)
        if self.pick and len(self.pick) > MAX_ELECTRODES:
            raise Problem(("pick",), too_many(len(self.pick)))
        for key in ("pick", "omit", "names"):
            refuse_twins(key, getattr(self, key))
        if self.coregistered and self.axes:
            raise Problem(("axes",), "a coregistered file has the head's axes. Remove it.")
        if self.standard is not None and not self.standard_name:
            hint = did_you_mean(self.standard, standard_montages())
            raise Problem(
                ("standard",), f"'{self.standard}' is not one of MNE's standard montages. {hint}"
            )
        return self
