"""What people keep beside their data, which no rule needs."""

from congruo.snapshots.names import words

_NOTES = "note notes nota comment comments commento commenti remarks osservazioni descrizione description"
_COUNTERS = "id n nr num no riga row progressivo"
_REMARKS = frozenset(f"{_NOTES} {_COUNTERS}".split())


def is_remark(name: str) -> bool:
    """Whether a column or sheet of this name holds notes, or numbers the rows."""
    return any(word in _REMARKS for word in words(name)[:1])
