"""Every check that runs before the first job."""

from neomontage.config.checks import (
    bem,
    electrodes,
    heads,
    multielectrode,
    source_connectivity,
    spatial_spectrum,
    synchrony,
)
from neomontage.config.settings import KIND_KEYS, Settings


def check_settings(settings: Settings) -> None:
    for section in KIND_KEYS:
        seen: dict[str, str] = {}
        for name in settings[section]:
            if seen.setdefault(name.casefold(), name) != name:
                raise settings.error(
                    (section, name),
                    f"differs from '{seen[name.casefold()]}' only in case, and some disks would "
                    "give both one folder. Rename it.",
                )
    bem.check(settings)
    heads.check(settings)
    electrodes.check(settings)
    synchrony.check(settings)
    multielectrode.check(settings)
    spatial_spectrum.check(settings)
    source_connectivity.check(settings)
