"""A program's input tables, once all that could be read in two ways has been settled."""

from collections.abc import Iterable, Sequence

from congruo.evaluation.accounting.lookalikes import Lookalikes
from congruo.evaluation.accounting.names import InputColumn, NameMatching, Origin
from congruo.messages import listed, say
from congruo.rulesets.model import Program
from congruo.rulesets.programs import declared_inputs
from congruo.snapshots.faults import quoted
from congruo.snapshots.joining import refuse_duplicates
from congruo.snapshots.layouts.layout import Layout
from congruo.snapshots.loaded import LoadedTable
from congruo.snapshots.questions import Meaning, Question, question
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.table import Only


def inputs_of(
    program: Program, snapshot: Snapshot, only: Only = None, run_by: Sequence[Program] = ()
) -> dict[str, LoadedTable]:
    """Refuses a snapshot that raises a question.

    With the programs that the snapshot is `run_by`, the files that none of them reads are looked into as well.
    """
    names = NameMatching(program, snapshot.load(program.inputs.values(), program.zone, only))
    questions = settle_case(program, names, snapshot.layout)
    questions += Lookalikes(program, names).questions(snapshot.ledgers)
    if specs := {name: spec for each in run_by for name, spec in declared_inputs(each).items()}:
        questions += snapshot.strays(list(specs.values()))
    snapshot.ask(questions)
    return names.inputs


def settle_case(program: Program, names: NameMatching, layout: Layout) -> list[Question]:
    """Gives each such name the known spelling, and returns the questions about those that have no single one.

    The rules' own words are known first, then keys, and then the other columns in the order of their tables.
    """

    def rank(origin: Origin) -> tuple[int, int]:
        if isinstance(origin, str):
            return 0, 0
        is_key = program.inputs[origin.table].key == (origin.name,)
        return 1 if is_key else 2, list(program.inputs).index(origin.table)

    questions = []
    for column in sorted(names.counterparts, key=rank):
        stated, spec = layout.of(column.table).letter_case, program.inputs[column.table]
        if stated == "matters":
            continue
        known: dict[str, list[str]] = {}
        for level in sorted(
            {rank(each) for each in names.counterparts[column] if rank(each) < rank(column)}, reverse=True
        ):
            known |= _by_case(
                name for each in names.counterparts[column] if rank(each) == level for name in names.distinct(each)
            )
        spellings: dict[str, str] = {}
        for folded, own in _by_case(names.distinct(column)).items():
            if spec.key == (column.name,) and len(own) > 1:  # two spellings that are both keys are meant to differ
                continue
            usual = known.get(folded) or own[:1]
            if odd := [name for name in own if name not in usual]:
                if len(usual) == 1 and (folded in known or stated):
                    spellings |= dict.fromkeys(odd, usual[0])
                else:
                    questions.append(_question(names, column, odd[0], usual))
        if spellings:
            names.respell(column, spellings)
            refuse_duplicates(names.inputs[column.table], spec.key, program.zone)
    return questions


def _by_case(names: Iterable[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        found.setdefault(name.casefold(), []).append(name)
    return found


def _question(names: NameMatching, column: InputColumn, odd: str, usual: list[str]) -> Question:
    table = names.inputs[column.table]
    place = table.cell((table.frame[column.name] == odd).arg_true()[0], column.name)
    meanings = [
        Meaning(
            say("If it is {name}", name=quoted(name)),
            {column.table: {"values": {column.name: {odd: name}}} if usual[1:] else {"letter_case": "ignored"}},
        )
        for name in usual
    ]
    meanings.append(Meaning("If it is another name", {column.table: {"letter_case": "matters"}}))
    message = say(
        "{odd} differs only in case from {names}.", odd=quoted(odd), names=listed(map(quoted, usual), " and from ")
    )
    return question("case_mismatch", message, place, *meanings)
