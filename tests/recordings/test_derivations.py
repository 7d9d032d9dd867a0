from pathlib import Path

import mne
import numpy as np
import pytest

from neomontage.electrodes.settings import SetSettings
from neomontage.errors import InputError
from neomontage.recordings.channels import is_eeg_channel
from neomontage.recordings.montage import recorded_montage
from neomontage.recordings.positions import recording_cap
from neomontage.recordings.reader import open_recording, read_recording
from neomontage.recordings.recording import Recording


@pytest.mark.parametrize(
    ("labels", "names", "reference"),
    [
        ("Fp1-Cz T3-CZ O1-Cz", "Fp1 T7 O1 Cz", "Cz"),
        ("Fp1-CPz Fp2-CPz T1-CPz T2-CPz X1-CPz", "Fp1 Fp2 T1 T2 X1 CPz", "CPz"),
        ("C3-Cz C4-Cz O1-Cz Cz", "C3 C4 O1 Cz", "Cz"),
        ("C3:A1 C4:A1 O1:A1 A2:A1", "C3 C4 O1 A2 A1", "A1"),
        ("E1-Cz E2-Cz", "E1 E2 Cz", "Cz"),
        ("F3-Cz F4-Cz P3-Cz P4-Cz C3-C4", "F3 F4 P3 P4 Cz", "Cz"),
        ("F3-Ref F4-Ref P3-Ref C3-Cz C4-Cz", "F3 F4 P3", "unknown"),
        ("Fp1-AVG Fp2-AVG", "Fp1 Fp2", "the average"),
        ("L-1 L-2 L-3", "L-1 L-2 L-3", "unknown"),
    ],
)
def test_references_are_told_from_labels(make_raw, labels, names, reference):
    montage = recorded_montage(Recording(Path("a"), make_raw(labels.split())))
    assert (list(montage.electrodes), montage.reference.name) == (names.split(), reference)


@pytest.mark.parametrize(
    "labels",
    [
        *("C3-P3 C4-P4", "C3-C4", "Fp1-C3 C3-O1 Fp1-T3 T3-O1", "T3-C3 C3-Cz Cz-C4 C4-T4"),
        *("C3-M2 C4-M1", "F3-A1 C3-A1 O1-A1 F4-A2 A1-A2"),
    ],
)
def test_a_bipolar_recording_opens_with_its_pairs_but_has_no_cap(make_raw, save, labels):
    raw = make_raw([*labels.split(), "O2-Oz", "ECG"])
    raw.info["bads"] = ["O2-Oz"]
    montage = recorded_montage(open_recording(save(raw)))
    pairs = [
        f"{montage.electrodes[r.argmax()]}-{montage.electrodes[r.argmin()]}" for r in montage.matrix
    ]
    assert pairs == labels.replace("T3", "T7").replace("T4", "T8").split()
    assert (montage.reference, montage.bad) == (None, ("O2-Oz",))
    with pytest.raises(InputError, match="Bipolar channels cannot be used"):
        recording_cap(read_recording(save(make_raw(labels.split()), "b_raw.fif")))


def test_what_is_not_against_the_shared_reference_is_named(make_raw, save):
    labels = ["EEG Fp1-CPz", "EEG O1-CPz", "EEG C4-CPz", "EEG T1-CPz", "EEG C3-P3"]
    recording = read_recording(save(make_raw(labels)), ["EEG O1-CPz"])
    assert recording_cap(recording).electrodes.names == ("Fp1", "O1", "C4", "CPz")
    assert recording.raw.info["bads"] == ["O1"]
    assert recording.warnings == [
        "Channels that are not against CPz, as the others are, were left out: EEG C3-P3.",
        "Channels with no position were left out: T1.",
    ]


def test_labels_of_other_signals():
    others = "EEG Effort-Ref|LOC-A2|Chin1-Chin2|Imp C3|C3 Imp|NIRS rSO2|aEEG C3-P3|POL X1|EEG IBI"
    assert not any(map(is_eeg_channel, others.split("|")))
    assert all(map(is_eeg_channel, ["POL T1", "POL T1-Cz", "EEG 007", "E65", "Ch5", "FCC3h", "X1"]))


@pytest.mark.parametrize("size", [32, 64, 128, 256])
def test_a_nets_numbered_vertex_has_the_position_of_cz(make_raw, tmp_path, size):
    net = mne.channels.make_standard_montage(f"GSN-HydroCel-{size}" + "_1.0" * (size == 64))
    positions = net.get_positions()
    places = {f"E{at}": positions["ch_pos"][f"E{at}"] for at in range(1, size + 1)}
    places |= {"Cz": [0, 0, 0.1]} | {name: positions[name] for name in ("nasion", "lpa", "rpa")}
    (tmp_path / "net.sfp").write_text(
        "".join(f"{n} {x} {y} {z}\n" for n, (x, y, z) in places.items())
    )
    recording = Recording(Path("a"), make_raw([f"E{at}" for at in range(1, size + 2)]))
    cap = recording_cap(recording, SetSettings(file=tmp_path / "net.sfp"))
    assert (len(cap.electrodes.names), recording.warnings) == (size + 1, [])
    assert np.argmax(cap.electrodes.positions[:, 2]) == size
