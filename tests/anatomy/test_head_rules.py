import csv

import mne
import numpy as np
import pytest
import trimesh

from neomontage.anatomy.head import read_head


@pytest.mark.workflow
@pytest.mark.slow
def test_a_head_is_written_and_only_what_depends_on_a_setting_reruns(new_project):
    head = {"template": "neonate", "head_circumference_cm": 25, "n_sources": 300}
    config = {"heads": {"tiny": head}, "bem": {"vertices": 162}}
    project, target = new_project(config), "results/heads/tiny/quality.png"
    project.run(target)
    folder = project.results / "heads" / "tiny"
    assert "not a newborn's MRI" in (folder / "summary.txt").read_text("utf-8")
    with (folder / "repairs.csv").open(encoding="utf-8") as file:
        assert all(float(row["largest_mm"]) > 0 for row in csv.DictReader(file))
    scalp = 1e3 * read_head(folder / "head.h5").scalp.vertices
    exported = folder / "surfaces"
    np.testing.assert_allclose(mne.read_surface(exported / "scalp.surf")[0], scalp, atol=1e-4)
    np.testing.assert_allclose(trimesh.load_mesh(exported / "scalp.ply").vertices, scalp, atol=1e-4)

    head |= {"scalp_conductivity": 0.3, "n_sources": 400, "fontanelles": {"anterior_mm": 20}}
    project.configure(config)
    planned = project.run(target, "--dry-run")
    assert "rule place_sources" in planned
    assert "rule build_head" not in planned
