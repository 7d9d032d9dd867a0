"""Two names of one electrode find it wherever a name is asked for."""

import mne
import numpy as np
import pytest

from neomontage.electrodes.montages.build import build_montage
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import find_name, net_size
from neomontage.electrodes.placement import place_set, select_set
from neomontage.electrodes.readers import read_cap
from neomontage.electrodes.sets import Electrodes, read_placed_set, write_placed_set
from neomontage.electrodes.settings import SetSettings
from neomontage.errors import InputError
from neomontage.recordings.positions import recording_cap
from neomontage.recordings.recording import Recording

NETS = {33: "32", 65: "65_1.0", 129: "129", 257: "257"}


@pytest.mark.parametrize("size", NETS)
@pytest.mark.parametrize("written", [["Cz"], ["E{}"], ["E{}", "Cz"], ["VREF", "E{}"], ["E{}/Cz"]])
def test_a_nets_vertex_has_two_names(net, cap_file, size, written):
    points = net(NETS[size])
    vertex = points.pop("Cz")
    spec = cap_file(points | {name.format(size): vertex for name in written})
    names = read_cap(spec).electrodes.names
    assert len(names) == size
    assert {find_name(name, names) for name in ("Cz", "VREF", f"E{size}")} == {size - 1}


@pytest.mark.parametrize("vertex", ["E65/Cz", "EEG Cz", "E65 (Cz)", "Cz", "E65"])
def test_a_net_is_known_however_its_vertex_is_spelled(vertex):
    assert net_size([*(f"E{number}" for number in range(1, 65)), vertex]) == 64


def test_e65_of_a_larger_net_is_not_the_vertex(net, cap_file):
    first = [f"E{number}" for number in range(1, 66)]
    for pick, absent in ((first, "Cz"), ([*first[:-1], "Cz"], "E65")):
        names = read_cap(SetSettings(standard="GSN-HydroCel-129", pick=pick)).electrodes.names
        assert find_name(absent, names) is None
    cut_short = cap_file(dict(list(net("129").items())[: 3 + 65]))
    assert find_name("Cz", read_cap(cut_short).electrodes.names) is None


@pytest.fixture(scope="module")
def twins(digitised):
    return {"O9": digitised["PO9"]} | digitised


@pytest.mark.parametrize("name", ["O9", "PO9"])
def test_either_name_serves_sets_and_montages(newborn, twins, cap_file, tmp_path, name):
    def stored(**keys):
        write_placed_set(tmp_path / "a.json", place_set("a", cap_file(twins, **keys), newborn))
        return read_placed_set(tmp_path / "a.json")

    picked, rest = stored(pick=["Cz", name]), stored(omit=[name])
    assert (picked.members.names, rest.spare.names) == (("Cz", "PO9"), ("PO9",))
    bipolar = build_montage("", MontageSettings(type="bipolar", pairs=[f"{name}-Cz"]), picked)
    assert bipolar.matrix.tolist() == [[-1, 1]]
    extra = MontageSettings(type="reference", electrodes=[name], extra=True)
    assert build_montage("", extra, rest).electrodes.names[-1] == "PO9"
    available = Electrodes(("Cz", name), np.eye(3)[:2])
    selected = select_set("a", cap_file(twins, pick=["PO9"]), available)
    assert selected.members.positions.tolist() == [[0, 1, 0]]


def test_both_names_cannot_be_picked(twins, cap_file):
    with pytest.raises(InputError, match="'O9' and 'PO9' are both PO9"):
        read_cap(cap_file(twins, pick=["O9", "PO9"]))


@pytest.mark.parametrize("names", [("E1", "E2"), ("Fz", "Pz"), ("a", "b", "c", "d")])
def test_two_sites_at_one_position_are_a_slip(net, cap_file, names):
    with pytest.raises(InputError, match="lie at the same position"):
        read_cap(cap_file(net("32") | dict.fromkeys(names, (0.01, 0.02, 0.09))))


def test_a_recordings_e65_takes_the_place_of_cz():
    info = mne.create_info([f"E{number}" for number in range(1, 66)], 100, "eeg")
    spec = SetSettings(standard="GSN-HydroCel-65_1.0")
    raw = mne.io.RawArray(np.zeros((65, 2)), info, verbose="error")
    cap = recording_cap(Recording("net.fif", raw), spec)
    np.testing.assert_array_equal(cap.electrodes.positions, read_cap(spec).electrodes.positions)
