"""The settings of the synchrony study."""

from neomontage.config.problems import Problem
from neomontage.definitions import Definitions
from neomontage.montecarlo.settings import (
    Grid,
    RecordingSettings,
    Thresholds,
    check_conductor,
)


class Synchrony(RecordingSettings, Thresholds, Grid):
    """The Monte Carlo study of caps and montages."""

    def check(self, defined: Definitions) -> None:
        for at, model in enumerate(self.models):
            conductor = defined.require_model(model, ("synchrony", "models", at))
            check_conductor(conductor, self, max(self.n_parcels), ("synchrony", "n_parcels"))
        for at, name in enumerate(self.electrode_sets):
            defined.require_set(name, ("synchrony", "electrode_sets", at))
        by_name, running = self.montages != "all", False
        for at, name in enumerate(self.montages if by_name else defined.chosen_montages("all")):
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
