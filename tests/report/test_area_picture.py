"""The picture of an area is to scale."""

from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

from neomontage.anatomy.geometry.surface import Surface
from neomontage.report.area_picture import area_picture


def ball(radius):
    mesh = trimesh.creation.icosphere(3, radius)
    return Surface(np.array(mesh.vertices) + np.array([0, 0, 0.03]), np.array(mesh.faces))


@pytest.mark.parametrize(("asked_cm", "shown_cm"), [(None, 10 * np.pi), (27, 27)])
def test_the_area_keeps_its_size_and_the_cap_follows_the_head(asked_cm, shown_cm):
    head = SimpleNamespace(scalp=ball(0.05), brain=ball(0.04))
    right, front, chin = [0.05, 0, 0.03], [0, 0.05, 0.03], [0, 0.035, -0.005]
    picture = area_picture(head, [np.array([right, front, chin])], 3, asked_cm)
    svg = ElementTree.fromstring(picture.svg)
    corners = [point.split(",") for point in svg.find(".//{*}polygon").get("points").split()]
    width = np.ptp(np.array(corners, float)[:, 0])
    area, *dots = svg.findall(".//{*}circle")
    assert 2 * float(area.get("r")) / width == pytest.approx(3 / (shown_cm / np.pi), rel=0.02)
    places = np.array([[dot.get("cx"), dot.get("cy")] for dot in dots], float)
    np.testing.assert_allclose(places, [[width / 2, 0], [0, -width / 2]], atol=0.5)
    assert f"{shown_cm:.0f}\N{NO-BREAK SPACE}cm around" in picture.caption
