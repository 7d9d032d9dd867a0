"""The settings of the synchrony study."""

from neomontage.config.problems import Problem
from neomontage.definitions import Definitions
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.montecarlo.settings import (
    Grid,
    RecordingSettings,
    Thresholds,
    check_conductor,
)


class Synchrony(RecordingSettings, Thresholds, Grid):
    """The Monte Carlo study of caps and montages."""

    def chosen_montages(self, defined: Definitions) -> dict[str, MontageSettings]:
        return defined.chosen_montages(self.montages)

    def designed_sets(self, defined: Definitions) -> list[str]:
        """The electrode sets, if some montage on them is made from the population."""
        needed = any(spec.from_population for spec in self.chosen_montages(defined).values())
        return list(self.electrode_sets) if needed else []

    def check(self, defined: Definitions) -> None:
        for at, model in enumerate(self.models):
            conductor = defined.require_model(model, ("synchrony", "models", at))
            check_conductor(conductor, self, max(self.n_parcels), ("synchrony", "n_parcels"))
        for at, name in enumerate(self.electrode_sets):
            defined.require_set(name, ("synchrony", "electrode_sets", at))
        by_name, running = self.montages != "all", False
        for at, name in enumerate(self.montages if by_name else self.chosen_montages(defined)):
            montage = defined.require_montage(name, ("synchrony", "montages", at))
            if any(map(montage.suits, self.electrode_sets)):
                running = True
            elif by_name:
                raise Problem(
                    ("synchrony", "montages", at),
                    f"{name} is defined for the sets {', '.join(montage.electrode_sets or ())} "
                    "only. Add one of them to synchrony.electrode_sets, or take the montage out.",
                )
        if not running:
            raise Problem(("synchrony", "montages"), "no montage suits any set. Define one.")
