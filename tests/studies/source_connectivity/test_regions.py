import nibabel
import numpy as np
import pytest

from neomontage.errors import InputError
from neomontage.studies.source_connectivity.atlas import read_label_names
from neomontage.studies.source_connectivity.regions import build_regions
from neomontage.studies.source_connectivity.settings import Recordings

# 4 mm voxels whose first axis runs from right to left, as in many MNI atlases.
AFFINE = np.array([[-4.0, 0, 0, 80], [0, 4, 0, -80], [0, 0, 4, -80], [0, 0, 0, 1]])


@pytest.fixture
def labels():
    """2 in the right hemisphere, 7 in the left, and one voxel of 9 off the grid."""
    x, y, z = np.indices((41, 41, 41)) * np.array([-4, 4, 4])[:, None, None, None]
    x, y, z = x + 80, y - 80, z - 80
    labels = np.where(x > 0, 2, 7) * (x**2 + y**2 + z**2 < 70**2) * (x != 0)
    labels[18, 22, 22] = 9
    return labels.astype(np.float32)


@pytest.fixture
def build(head, leadfield, tmp_path):
    def run(labels=None, affine=AFFINE, names=None, **changes):
        if labels is not None:
            changes["atlas"] = str(tmp_path / "atlas.nii.gz")
            nibabel.save(nibabel.Nifti1Image(labels, affine), changes["atlas"])
        if names:
            changes["atlas_names"] = str(tmp_path / "names.tsv")
            (tmp_path / "names.tsv").write_text(names)
        return build_regions(head, leadfield.grid, Recordings(**changes))

    return run


def test_atlas_regions_keep_their_side_and_their_names(build, labels, leadfield):
    regions = build(labels, names="index\tname\n2\tRight\n7\tLeft\n9\tTiny\n")
    assert regions.names == ("Right", "Left")
    assert (leadfield.grid[regions.members[0], 0] > 0).all()
    assert regions.members[0].sum() == regions.members[1].sum() > 50
    assert regions.of_interest == "Right"
    assert "Tiny" in regions.warnings[0]


def test_spheres_join_an_atlas_and_hold_at_least_a_point(build, labels, leadfield):
    regions = build(labels, regions={"spot": [22, 1, 41]}, region_radius_mm=1)
    assert (regions.names, regions.of_interest) == (("2", "7", "spot"), "spot")
    np.testing.assert_allclose(leadfield.grid[regions.members[2]], [[0.02, 0, 0.04]])


def test_a_regions_mean_skips_points_that_a_head_lacks(build, leadfield):
    regions = build(region_radius_mm=25)
    assert (len(regions.names), regions.of_interest) == (19, "under C4")
    values = np.where(regions.members[0], np.nan, 3.0)
    means = regions.means(values)
    assert np.isnan(means[0])
    np.testing.assert_allclose(means[1:], 3)


def test_an_atlas_that_does_not_state_its_left_is_refused(build, labels, tmp_path):
    nibabel.save(nibabel.Nifti1Image(labels, None), tmp_path / "bare.nii")
    with pytest.raises(InputError, match="left cannot be told from right"):
        build(atlas=str(tmp_path / "bare.nii"))


def test_aals_xml_gives_names(tmp_path):
    label = "<label><index>2002</index><name>Precentral_R</name></label>"
    (tmp_path / "AAL.xml").write_text(f"<atlas><data>{label}</data></atlas>")
    assert read_label_names(str(tmp_path / "AAL.xml")) == {2002: "Precentral_R"}


def test_unusable_atlases_are_refused(build, labels, tmp_path):
    (tmp_path / "cut.nii").write_bytes(b"not an image")
    for message, arguments in {
        "inside the skull": {"labels": labels, "affine": np.diag([4.0, 4, 4, 1])},
        "whole-number labels": {"labels": labels / 10},
        "Give one 3-D volume": {"labels": np.stack([labels, labels], axis=-1)},
        "names none": {"labels": labels, "names": "index,name\n1,A\n"},
        "stands 2 times": {"labels": labels, "names": "index,name\n2,A\n7,A\n"},
        "cannot be read": {"atlas": str(tmp_path / "cut.nii")},
        "Did you mean 'under C3'": {"region_of_interest": "under c3 "},
    }.items():
        with pytest.raises(InputError, match=message):
            build(**arguments)
