"""What a folder of outputs says of itself: its list of recordings, its weights and its command."""

import logging
import os
import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from neomontage import __version__
from neomontage.apply import derivative, receipts
from neomontage.apply.folder import FolderCall
from neomontage.apply.weights import WeightsTable
from neomontage.archive.finding import is_our_output
from neomontage.files.atomic import printable, write_text
from neomontage.files.privacy import no_wider_than
from neomontage.files.tables import write_table
from neomontage.memory.digest import content_hash
from neomontage.memory.receipt import Receipt
from neomontage.recordings.files import is_recording, recording_files
from neomontage.text import as_argument, counted, listing

Written = Mapping[str, tuple[Receipt, WeightsTable]]  # By recording.

SUMMARY = "applied.csv"
_COLUMNS = (
    *("file", "status", "reason", "output", "warnings", "montage", "predicted_electrodes"),
    *("weights", "left_over"),
)
_logger = logging.getLogger(__name__)


def _left_over(call: FolderCall, written: Written) -> dict[str, str]:
    """By recording, the earlier outputs that this call does not vouch for.

    Those in another montage are moved out of the folder. One without a receipt goes by its name.
    """
    out, current = call.out, {file for receipt, _ in written.values() for file in receipt.outputs}
    listed = set(current)
    outputs, displaced = {}, []
    for name, receipt in call.earlier.items():
        files = [file for file in receipts.files_of(receipt, out) if file not in current]
        if name in written or name == receipts.TABLES or not files:
            continue
        if written and not call.has(receipt, "montage"):
            displaced += files
        if receipt.notes["output"] in files:
            outputs[name] = receipt.notes["output"]
            listed.update(files)
    if displaced:
        aside = receipts.move_aside(displaced, out)
        _logger.warning("Outputs in the earlier montage were moved to %s.", aside)
        moved = {name: aside / file for name, file in outputs.items() if file in displaced}
        outputs |= {name: os.path.relpath(path, out) for name, path in moved.items()}
    for file in receipts.files_in(out):
        if file not in listed and is_recording(Path(file)) and is_our_output(out / file):
            outputs[printable(file)] = file
    return outputs


def _weights_file(call: FolderCall, weights: WeightsTable) -> str:
    is_shared = weights.digest == call.montage.weights.digest
    return "code/weights.csv" if is_shared else f"code/weights_{weights.digest[:8]}.csv"


def _table(
    call: FolderCall, written: Written, skipped: Mapping[str, str], left_over: Mapping[str, str]
) -> pd.DataFrame:
    def row(name: str) -> dict[str, str]:
        if name not in written:
            reason = skipped.get(name, f"It is not among the recordings of {call.source}.")
            return {"status": "skipped", "reason": reason}
        receipt, weights = written[name]
        return {
            "status": "ok",
            "output": receipt.notes["output"],
            "warnings": " ".join(receipt.notes["warnings"]),
            "montage": weights.name,
            "predicted_electrodes": " ".join(weights.predicted),
            "weights": _weights_file(call, weights),
        }

    names = dict.fromkeys([*call.recordings, *left_over])
    rows = [row(name) | {"file": name, "left_over": left_over.get(name, "")} for name in names]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _write_provenance(call: FolderCall, written: Written, staged: Path) -> None:
    tables = [call.montage.weights, *(weights for _, weights in written.values())]
    for file, weights in {_weights_file(call, weights): weights for weights in tables}.items():
        channels = pd.Index(weights.channels, name="channel")
        table = pd.DataFrame(weights.matrix, channels, weights.electrodes)
        write_table(staged / file, table.reset_index(), digits=17)
    paths = map(as_argument, [call.montage.path, call.source, call.out])
    command = shlex.join(["neomontage", "apply", *paths, *call.options])
    write_text(staged / "code/command.txt", f"# neomontage {__version__}\n{command}\n")


def write_summary(
    call: FolderCall, written: Written, skipped: Mapping[str, str], staging: Path
) -> None:
    """`skipped` has the reason for each recording that was not written."""
    out, earlier = call.out, call.earlier.get(receipts.TABLES)
    left_over = _left_over(call, written)
    staying = {name: file for name, file in left_over.items() if not file.startswith("../")}
    if staying:
        _logger.warning(
            "%s holds %s left over from an earlier call, which may be out of date: %s.",
            *(out, counted(len(staying), "output"), listing(list(staying.values()), 5)),
        )
    sources = [file for path in call.recordings.values() for file in recording_files(path)]
    with no_wider_than(sources, out), TemporaryDirectory(dir=staging) as folder:
        staged = Path(folder)
        write_table(staged / SUMMARY, _table(call, written, skipped, left_over))
        if written:
            _write_provenance(call, written, staged)
        if written and call.is_bids:
            outputs = [*(r.notes["output"] for r, _ in written.values()), *staying.values()]
            derivative.write_shared_files(call, outputs, staged)
        ours, files = receipts.unedited_files(earlier, out), []
        for file in receipts.files_in(staged):
            is_same = content_hash(out / file) in ("", content_hash(staged / file))
            if call.overwrite or is_same or file in ours:
                files.append(file)
            else:
                _logger.warning(
                    "%s stays, as it may hold edits. --overwrite renews it.", out / file
                )
        notes = call.blank_receipt.notes | {"file": receipts.TABLES, "output": SUMMARY}
        wanted = replace(call.blank_receipt, notes=notes)
        receipt = receipts.publish(staged, out, files, wanted, earlier)
        if not staying:  # Else they may need the tables that came with them.
            receipts.remove_replaced(receipt, out)
