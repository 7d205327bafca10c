"""Names that the rules take for different ones, though they differ only in case."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from congruo.evaluation.accounting.names import InputColumn, NameMatching, Origin
from congruo.rulesets.model import Program
from congruo.snapshots.faults import quoted
from congruo.snapshots.ledger import Doubt


class _Spelling(NamedTuple):
    name: str
    origin: Origin


def spelling_doubts(program: Program, names: NameMatching) -> Iterator[Doubt]:
    """One for each column that has such names. A name is blamed where it is used, before where it is declared."""

    def declares(origin: Origin) -> bool:
        return isinstance(origin, str) or program.inputs[origin.table].key == (origin.name,)

    blamed: set[str] = set()
    for column in sorted(names.counterparts, key=declares):
        own, others = names.distinct(column), names.counterparts[column]
        settled = {name for origin in filter(declares, others) for name in names.distinct(origin)}
        if declares(column):  # two spellings that are both keys are meant to differ
            counts = Counter(name.casefold() for name in own)
            settled.update(name for name in own if counts[name.casefold()] > 1)
        usual: dict[str, _Spelling] = {}
        if unsettled := [name for name in own if name not in settled and name.casefold() not in blamed]:
            for origin in sorted(others, key=declares, reverse=True):
                for name in names.distinct(origin):
                    usual.setdefault(name.casefold(), _Spelling(name, origin))
        if odd := [name for name in unsettled if name.casefold() in usual and usual[name.casefold()].name != name]:
            blamed.update(name.casefold() for name in odd)
            yield _doubt(names, column, odd, usual[odd[0].casefold()])


def _doubt(names: NameMatching, column: InputColumn, odd: list[str], usual: _Spelling) -> Doubt:
    table = names.inputs[column.table]
    rows = table.frame[column.name].is_in(odd).arg_true()
    owner = "the rules" if isinstance(usual.origin, str) else f"`{usual.origin.table}`"
    message = f"{table.cell(rows[0], column.name)}: {quoted(odd[0])} differs only in case from {quoted(usual.name)}"
    count = f" {len(rows):,} rows have such a name." if len(rows) > 1 else ""
    return Doubt("case_mismatch", f"{message} in {owner}, so it is another name.{count} Write each name in one way.")
