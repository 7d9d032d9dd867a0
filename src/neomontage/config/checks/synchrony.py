"""Checks of the synchrony study's and the planner's settings, and what their jobs cost."""

from typing import Any

from neomontage.config.checks.heads import check_head
from neomontage.config.schema import Key
from neomontage.config.settings import Settings
from neomontage.config.values import chosen_montages

MAX_PARCELS = 2000
_MAX_SEARCH_VALUES = 500_000  # Parcellations × parcels.
_UNKNOWN_CAP_SIZE = 256


def check(settings: Settings) -> None:
    study, plan = settings["synchrony"], settings["plan"]
    for index, model in enumerate(study["models"]):
        _check_model(settings, model, ("synchrony", "models", index))
        _check_parcels(settings, model, max(study["n_parcels"]), ("synchrony", "n_parcels"))
    for index, name in enumerate(study["electrode_sets"]):
        settings.require("electrode_sets", name, ("synchrony", "electrode_sets", index))
    _check_montages(settings)
    for index, value in enumerate(study["iplv_thresholds"] or ()):
        if round(value, 4) != value:
            key = ("synchrony", "iplv_thresholds", index)
            raise settings.error(key, f"iPLVs are kept to four decimals. Give {round(value, 4)}.")

    others = {("plan", "also_score_on", i): model for i, model in enumerate(plan["also_score_on"])}
    for at, model in ({("plan", "model"): plan["model"] or study["models"][0]} | others).items():
        _check_model(settings, model, at)
        _check_parcels(settings, model, plan["n_parcels"], ("plan", "n_parcels"))
    if plan["candidates"]:
        settings.require("electrode_sets", plan["candidates"], ("plan", "candidates"))
    kind = settings.require("montages", plan["montage"], ("plan", "montage"))["type"]
    if kind in ("bipolar", "weights"):
        raise settings.error(
            ("plan", "montage"),
            f"a {kind} montage names its own electrodes, which leaves nothing to plan. Choose one "
            "of another type, such as average.",
        )
    if plan["search_parcellations"] * plan["n_parcels"] > _MAX_SEARCH_VALUES:
        raise settings.error(
            ("plan", "search_parcellations"),
            f"the search would need about {plan_memory_mb(settings) / 1024:.0f} GB of memory. "
            f"Keep this times plan.n_parcels within {_MAX_SEARCH_VALUES:,}.",
        )


def _check_model(settings: Settings, model: dict[str, Any], key: Key) -> None:
    check_head(settings, model["head"], (*key, "head"))
    imported = "leadfield" in settings["heads"][model["head"]]
    if imported and settings["synchrony"]["placement_error_mm"]:
        raise settings.error(
            ("synchrony", "placement_error_mm"),
            f"head {model['head']} is a lead field, with no scalp to move electrodes on. Set this "
            "to 0, or give the head's anatomy.",
        )


def _check_parcels(settings: Settings, model: dict[str, Any], count: int, key: Key) -> None:
    head = settings["heads"][model["head"]]
    if "leadfield" not in head and count > head["n_sources"]:
        raise settings.error(
            key,
            f"{count} parcels cannot be made of the {head['n_sources']} sources of head "
            f"{model['head']}. Ask for fewer, or raise heads.{model['head']}.n_sources.",
        )
    if count > MAX_PARCELS:
        raise settings.error(
            key,
            f"{count} parcels would need about {simulation_memory_mb(settings, count) / 1024:.1f} "
            f"GB of memory a job, and no EEG discerns them. The limit is {MAX_PARCELS}.",
        )


def _check_montages(settings: Settings) -> None:
    study = settings["synchrony"]
    by_name = study["montages"] != "all"
    for index, name in enumerate(study["montages"] if by_name else settings["montages"]):
        key = ("synchrony", "montages", index)
        suited = settings.require("montages", name, key).get("electrode_sets")
        if by_name and suited and not set(suited) & set(study["electrode_sets"]):
            raise settings.error(
                key,
                f"{name} is defined for the sets {', '.join(suited)} only. Add one of them to "
                "synchrony.electrode_sets, or take the montage out.",
            )
    if not _cell_sizes(settings):
        raise settings.error(("synchrony", "montages"), "no montage suits any set. Define one.")


def _cell_sizes(settings: Settings) -> list[int]:
    """The electrode count of each set-montage pair, taken high where only a file would tell."""
    return [
        len(settings["electrode_sets"][name].get("labels") or range(_UNKNOWN_CAP_SIZE))
        for name in settings["synchrony"]["electrode_sets"]
        for montage in chosen_montages(settings).values()
        if name in (montage.get("electrode_sets") or [name])
    ]


def simulation_memory_mb(settings: Settings, n_parcels: int, conductivities: int = 1) -> int:
    """For each conductivity, the scalp field and a block of 50 iterations of every cell."""
    block = sum(50 * (2 * size**2 + 8 * n_parcels) for size in _cell_sizes(settings))
    field = 16 * settings["bem"]["vertices"] * 10_000
    return int(800 + (conductivities * (2 * block + field) + 300_000 * n_parcels) / 2**20)


def simulation_minutes(settings: Settings, n_parcels: int, conductivities: int = 1) -> int:
    """From the matrix products, on a core a tenth as fast as a current one."""
    operations = sum(8000 * size * n_parcels + 4000 * size**2 for size in _cell_sizes(settings))
    seconds = settings["synchrony"]["iterations"] * conductivities * (0.1 + operations / 5e9)
    return int(10 + seconds / 60)


def plan_memory_mb(settings: Settings) -> int:
    plan = settings["plan"]
    return int(1500 + 24 * 350 * plan["search_parcellations"] * plan["n_parcels"] / 2**20)
