"""What is new in a round that may have been sent before, whole or in part."""

from ...models.history import Inspection, Replacement
from ...store.entries import Batch, Record, Remark
from ...store.journal import Journal


def new_in_round(journal: Journal, sent: Batch, first_sent_ms: int | None) -> Batch:
    """The readings and remarks still to be stored.

    What was stored since `first_sent_ms` and then voided is not new: a phone that repeats its round
    must not undo a planner's correction. A new note on a known reading becomes a remark.
    """
    records: dict[Inspection | Replacement, Record] = {}
    remarks = list(sent.remarks)
    for record in sent.records:
        if stored := journal.records.find(record, first_sent_ms):
            _, known_note = stored
        else:
            known_note = records.setdefault(record.entry, record).note
        # By whole lines, since "crack" is not said in "no crack".
        if not set(record.note.splitlines()) <= set(known_note.splitlines()):
            remarks.append(_note_as_remark(record))
    return Batch(
        records=list(records.values()),
        remarks=[r for r in remarks if journal.remarks.find(r, first_sent_ms) is None],
    )


def _note_as_remark(record: Record) -> Remark:
    entry = record.entry
    assert isinstance(entry, Inspection)
    ts_ms = round(entry.ts_s * 1000)
    return Remark(record.asset, ts_ms, entry.position, record.author, record.note, record.day_ms)
