"""Values that follow from the settings."""

from collections.abc import Iterable
from typing import Any

from neomontage.config.checks.bem import FULL_VERTICES
from neomontage.config.settings import Settings

FULL_ITERATIONS = 1000


def skull_label(conductivity: float) -> str:
    """A skull conductivity as it stands in file names."""
    return f"{conductivity:.10g}"


def conductivities_of(settings: Settings, head: str, skull: float | str) -> list[float]:
    """Intracranial, skull and scalp conductivity of a head, in S/m."""
    own = settings["bem"] | settings["heads"][head]
    return [own["intracranial_conductivity"], float(skull), own["scalp_conductivity"]]


def chosen_montages(settings: Settings) -> dict[str, Any]:
    """The definitions of the montages that the synchrony study runs."""
    chosen = settings["synchrony"]["montages"]
    return {
        name: settings["montages"][name]
        for name in (settings["montages"] if chosen == "all" else chosen)
    }


def plan_models(settings: Settings) -> list[dict[str, Any]]:
    """The model to plan on, then the others to score on."""
    first = settings["plan"]["model"] or settings["synchrony"]["models"][0]
    return [first, *(model for model in settings["plan"]["also_score_on"] if model != first)]


def standard_sets(settings: Settings) -> dict[int, list[str]]:
    """For each budget of the plan, the labels of the set that is named by that number."""
    sets = {
        size: settings["electrode_sets"].get(str(size), {})
        for size in settings["plan"]["n_electrodes"]
    }
    return {
        size: spec["labels"] for size, spec in sets.items() if len(spec.get("labels", ())) == size
    }


def simulation_conditions(settings: Settings) -> dict[str, Any]:
    keys = ("signals", "sensor_snr", "placement_error_mm", "lost_fraction")
    return {"seed": settings["seed"]} | {key: settings["synchrony"][key] for key in keys}


def preview_note(settings: Settings, models: Iterable[dict[str, Any]], iterations: int) -> str:
    """How a run is coarser than a full-size one; empty if it is not."""
    coarse = []
    meshed = any("leadfield" not in settings["heads"][model["head"]] for model in models)
    if meshed and settings["bem"]["vertices"] < FULL_VERTICES:
        coarse.append(
            f"{settings['bem']['vertices']} vertices a shell (full size: {FULL_VERTICES})"
        )
    if iterations < FULL_ITERATIONS:
        coarse.append(f"{iterations} iterations (full size: {FULL_ITERATIONS})")
    return f"Preview: {' and '.join(coarse)}." if coarse else ""
