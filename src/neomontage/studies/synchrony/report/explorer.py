"""The data behind the page's controls. Every sentence is computed here; the page only picks."""

import base64
from collections.abc import Mapping

import numpy as np

from neomontage.forward.settings import Model
from neomontage.montecarlo.wording import METRIC_LABELS
from neomontage.report.settings import Questions
from neomontage.report.style import COLOURS
from neomontage.studies.synchrony.coverage import map_key, positions_key
from neomontage.studies.synchrony.results import Results


def explorer_data(
    results: Results, coverage: Mapping[str, np.ndarray], asked: Questions
) -> dict[str, object]:
    return {
        "metrics": list(METRIC_LABELS.items()),
        "montages": results.montages,
        "colours": COLOURS,
        "models": [_model_data(results, m, coverage, asked) for m in results.models],
    }


def _model_data(
    results: Results, model: Model, coverage: Mapping[str, np.ndarray], asked: Questions
) -> dict[str, object]:
    answers, sets = results.answers(model), results.sets_of(model)
    diameters_cm = results.diameters_mm(model) / 10
    shares = sorted({0.25, 0.5, 0.75, 0.9, asked.discernible_share})
    areas_cm = sorted({*diameters_cm.round(1), *filter(None, [asked.area_cm])})
    cells = [
        {
            "set": row["electrode_set"],
            "montage": row["montage"],
            "parcels": row["n_parcels"],
            "map": base64.b64encode(coverage[map_key(row)].tobytes()).decode(),
        }
        | {
            metric: [row[metric + end] for end in ("", "_low", "_high")]
            for metric in METRIC_LABELS
            if np.isfinite(row[metric])
        }
        for row in results.rows("synchrony", model).to_dict("records")
    ]
    # A menu's labels, and under the singular which of them it opens with.
    return {
        "name": str(model),
        "head": model.head,
        "sets": sets,
        "set": sets.index(results.clinical_set(model)),
        "shares": [f"{100 * share:g}%" for share in shares],
        "share": shares.index(asked.discernible_share),
        "areas": [f"{size:g} cm" for size in areas_cm],
        "area": areas_cm.index(asked.area_cm or areas_cm[-1]),
        "parcels": [[count, f"{size:.1f} cm"] for count, size in diameters_cm.items()],
        "topDown": [[answers.top_down(name, share) for share in shares] for name in sets],
        "bottomUp": [[answers.bottom_up(size, share) for share in shares] for size in areas_cm],
        "positions": (1000 * coverage[positions_key(dict(model))]).round(1).tolist(),
        "cells": cells,
    }
