"""The planner's verdicts at full size: its defaults and its two examples."""

import pandas as pd
import yaml

from validation.runs import FRESH, ROOT, ranged, run, table_of


def verdicts():
    rows = []
    for name in ("defaults", "motor_areas", "fontanelle_and_line"):
        example = ROOT / "config" / "examples" / f"{name}.yaml"
        config = yaml.safe_load(example.read_text("utf-8")) if example.exists() else {"plan": {}}
        config["plan"] |= {"search_parcellations": 600, "iterations": 1000}
        for row in table_of(run("fresh", FRESH | config, "plan"), "plan").fillna("").itertuples():
            gain = (row.coverage_gain, row.coverage_gain_low, row.coverage_gain_high)
            allowed = f"; without its forbidden positions: {row.verdict_allowed}"
            rows.append(
                {"plan": f"`{name}`", "electrodes": row.n_electrodes}
                | {"coverage, %": ranged(*(100 * g / row.coverage_standard for g in gain), "+.1f")}
                | {"M, smooth": ranged(row.M_gain, row.M_gain_low, row.M_gain_high, "+.1f")}
                | {"clearly worse, in either source space": row.clearly_worse}
                | {"verdict": row.verdict + allowed * bool(row.verdict_allowed)}
            )
    return pd.DataFrame(rows)
