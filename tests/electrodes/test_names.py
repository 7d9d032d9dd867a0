import mne
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neomontage.electrodes.labels import TEN_FIVE
from neomontage.electrodes.names import canonical_name, fiducial_index, find_name, is_eeg_name
from neomontage.electrodes.settings import standard_montages

BIOSEMI = [f"{bank}{number}" for bank in "ABCD" for number in range(1, 33)]


def net(count):
    return [f"E{number}" for number in range(1, count + 1)]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("FP1", "Fp1"),
        ("EEG Fp1-Ref", "Fp1"),
        ("EEG FP1-LE", "Fp1"),
        ("EEG T3-REF", "T7"),
        ("t6", "P8"),
        ("Fc5.", "FC5"),
        (" afp3H ", "AFp3h"),
        ("POL T1", "T1"),
        ("EEG 001", "EEG001"),
        ("VREF", "Cz"),
        ("Vertex Reference", "Cz"),
        ("T7/T3", "T7"),
        ("EEG t5/p7-Ref", "P7"),
        ("T4 (T8)", "T8"),
        ("M1/TP9", "TP9"),
        ("C3/A2", "C3/A2"),
        ("Fp1/EOG", "Fp1/EOG"),
        ("REF", "REF"),
        ("T9", "T9"),
        ("P9", "P9"),
        ("Fp1-F7", "Fp1-F7"),
        ("my lead", "my lead"),
    ],
)
def test_canonical_name(text, name):
    assert canonical_name(text) == name


@given(st.sampled_from(list(TEN_FIVE)), st.sampled_from(["{}", "EEG {}-Ref", "{}..", "eeg_{}"]))
def test_every_label_survives_any_spelling(label, pattern):
    for case in (str.upper, str.lower):
        assert find_name(case(pattern.format(label)), list(TEN_FIVE)) == list(TEN_FIVE).index(label)


def test_the_labels_are_those_of_mne():
    assert set(TEN_FIVE) == {"Nz", *mne.channels.make_standard_montage("spherical_1005").ch_names}


def test_standard_names_are_those_of_mne():
    assert set(standard_montages().values()) == set(mne.channels.get_builtin_montages())
    assert standard_montages()["standard_1020"] == "colin27_1020"


@pytest.mark.parametrize(
    ("name", "names", "index"),
    [
        ("M1", ["Cz", "A1"], 1),
        ("A2", ["M2", "Cz"], 0),
        ("M1", ["TP9", "A1", "m1"], 2),
        ("M1", ["P9", "T9", "M2"], None),
        ("T3", ["T7", "T3"], 1),
        ("E7", ["EEG 006", "EEG 007"], 1),
        ("M1", BIOSEMI, None),
        ("TP9", BIOSEMI, None),
        ("a2", BIOSEMI, 1),
        ("Cz", [], None),
        ("Cz", net(65), 64),
        ("VREF", net(33), 32),
        ("E257", [*net(256), "VREF"], 256),
        ("E129", [*net(128)[20:], "Cz"], 108),
        ("E65", [*net(128), "Cz"], 64),
        ("Cz", net(128), None),
        ("Cz", ["E1", "E65"], None),
        ("E65", net(64), None),
    ],
)
def test_find_name(name, names, index):
    assert find_name(name, names) == index


def test_what_is_not_an_electrode():
    others = ["EOG1", "VEOG", "ECG ECG1", "EKG", "Chin EMG", "SaO2 X9", "Status", "GND", "FidT9"]
    assert not any(map(is_eeg_name, others))
    assert all(map(is_eeg_name, [*(TEN_FIVE.keys() - {"Nz"}), *BIOSEMI, "E12", "REF", "EEG001"]))
    assert [fiducial_index(name) for name in ("FidNz", "lpa", "FidT10", "T9")] == [0, 1, 2, None]
