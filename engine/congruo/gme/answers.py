"""GME's actual outcomes: its `FunctionalAcknowledgement` messages, and the Italian words of a desk's own tables.

GME's guide does not say how an answer names its request. So an answer is compared only if it fits just one request.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import polars as pl

from congruo.errors import InputError
from congruo.evaluation.runs.run import Run
from congruo.gme.lts import ANSWER, PROGRAM, Envelope, Programs, checked, kind_of, messages_grid, open_message
from congruo.gme.readers import NAMESPACE, is_message, messages_in
from congruo.messages import listed, plural, say
from congruo.snapshots.faults import Faults, quoted, some_named
from congruo.snapshots.joining import Supplement, Surroundings
from congruo.snapshots.layout import Layout
from congruo.snapshots.loaded import FILE, PLACE, ROW, packed_place
from congruo.snapshots.names import folded
from congruo.snapshots.sources import Sources


class _Verdict(NamedTuple):
    """GME's verdict on one transaction, which stands at `order` in the request and at `number` in the answer."""

    number: int
    order: int
    kind: str
    status: str
    reasons: tuple[tuple[str, str], ...]


class _Answer(NamedTuple):
    """An acknowledgement message. Two copies of one message are equal."""

    sent_at: datetime
    reference: str
    verdicts: tuple[_Verdict, ...]


@dataclass(eq=False)
class _Request:
    """A message that was sent, with the kind of each transaction, and the `answers` that are surely its own."""

    message: Envelope
    sent_at: datetime | None
    kinds: dict[int, str]
    answers: list[_Answer] = field(default_factory=list)

    def fits(self, answer: _Answer) -> bool:
        """Whether it was sent by the time of the answer, and has each transaction that the answer speaks of."""
        is_earlier = not self.sent_at or self.sent_at <= answer.sent_at
        return is_earlier and all(
            each.order in self.kinds and each.kind in ("", self.kinds[each.order]) for each in answer.verdicts
        )

    def is_open_to(self, answer: _Answer) -> bool:
        answered = {each.order for earlier in self.answers for each in earlier.verdicts}
        return answered.isdisjoint(each.order for each in answer.verdicts)


@dataclass(eq=False)
class Answers:
    """Reads acknowledgements as rows of `registrations`.

    Once they are read, `gaps` name those that could not be compared. `silent` has the numbers of our rows whose lack of
    an answer shows nothing: those that came in no message, and those that an answer in doubt may be for.
    """

    files: Sequence[Path]
    run: Run
    table: str = "registrations"
    option: str = ""
    gaps: list[str] = field(default_factory=list)
    silent: list[int] = field(default_factory=list)

    def read(self, snapshot: Surroundings) -> Supplement:
        faults, messages, answers = Faults(), list[Envelope](), dict[_Answer, Envelope]()
        for path in self.files:
            with faults.gathering():
                messages.append(message := open_message(path, snapshot.conventions.encoding))
                if ANSWER in message.kinds:
                    answers.setdefault(_answer(message, faults), message)
        faults.refuse()
        self.gaps = [each.message for message in messages for each in message.unused(ANSWER) if each.is_gap]
        ours = [answer for answer in answers if any(each.kind in ("", PROGRAM) for each in answer.verdicts)]
        requests = list(_requests(self.run))
        doubts = _settle(ours, requests)
        self.gaps += [_doubt(answers[answer], possible) for answer, possible in doubts.items()]
        numbers = _row_numbers(self.run)
        in_doubt = {request.message.path.name for possible in doubts.values() for request in possible}
        self.silent = [row for row, (file, _) in numbers.items() if not file or file in in_doubt]
        rows, notes = self._compared(requests, answers, {place: row for row, place in numbers.items()})
        used = {answers[answer] for answer in ours}
        if idle := [each.path.name for each in messages if each not in used]:
            notes.append(say("Not used, since they add no answer to a nomination: {files}.", files=some_named(idle)))
        paths = list(dict.fromkeys(answers[answer].path for request in requests for answer in request.answers))
        return Supplement([messages_grid(rows, paths, say("GME's XML"))] if rows else [], self.files, notes)

    def _compared(
        self, requests: Sequence[_Request], messages: dict[_Answer, Envelope], numbers: dict[tuple[object, object], int]
    ) -> tuple[list[dict[str, object]], list[str]]:
        """Return a row for each verdict on a nomination, and a note for each of GME's reason codes."""
        rows: list[dict[str, object]] = []
        rejected: dict[str, list[str]] = {}
        for request, answer in ((each, own) for each in requests for own in each.answers):
            for verdict in (each for each in answer.verdicts if request.kinds[each.order] == PROGRAM):
                own, asked = messages[answer].place(verdict.number), request.message.place(verdict.order)
                if (row := numbers.get((asked.file, packed_place("transaction", verdict.order)))) is None:
                    continue  # a layout counts it once, as the row of a table that it repeats
                reasons = [listed(reason, ": ") for reason in verdict.reasons]
                place = packed_place("answer", verdict.number, asked.file, verdict.order, *reasons)
                rows.append({"row": row, "outcome": verdict.status.lower(), FILE: own.file, PLACE: place})
                for code, text in verdict.reasons:
                    rejected.setdefault(code, []).append(listed([asked, text], ": "))
        one, several = (
            "GME gave the reason {code} for {first}",
            "GME gave the reason {code} {count:,} times, first for {first}",
        )
        return rows, [
            plural(len(each), one, several, code=quoted(code), first=each[0]) for code, each in rejected.items()
        ]


def answers_in(run: Run, source: Sources, layout: Layout) -> list[Answers]:
    """Return the reader of the messages in a folder of actual outcomes, or of one message, if there is any."""
    is_one = isinstance(source, str | PathLike) and is_message(Path(source))
    files = [Path(str(source))] if is_one else messages_in(source, layout)
    has_nominations = "registrations" in run.tables and all(
        "nominations" in each.program.inputs for each in run.batches
    )
    return [Answers(files, run)] if files and has_nominations else []


def _answer(message: Envelope, faults: Faults) -> _Answer:
    verdicts = []
    for number, element in (each for each in message.contents if kind_of(each[1]) == ANSWER):
        own = Faults()
        order, status = (
            checked(name, element.get(name), message.place(number), own) for name in ("XmlOrder", "Status")
        )
        with faults.gathering():
            own.refuse()
            reasons = tuple(
                (_text(each, "Reason"), _text(each, "ReasonText"))
                for each in element.findall("RejectInformation", {"": NAMESPACE})
            )
            verdicts.append(_Verdict(number, int(order), element.get("TransactionType", ""), status, reasons))
    return _Answer(message.sent_at(), message.root.get("ResponseReferenceMessageCode", ""), tuple(verdicts))


def _text(parent: Element, name: str) -> str:
    return " ".join(parent.findtext(name, "", {"": NAMESPACE}).split())[:1024]


def _requests(run: Run) -> Iterator[_Request]:
    """An answer that names no kind of transaction could be for an offer, so every request in the snapshot counts."""
    sent = (each for reader in run.snapshot.readers if isinstance(reader, Programs) for each in reader.messages)
    for message in (each for each in sent if ANSWER not in each.kinds):
        try:
            sent_at = message.sent_at()
        except InputError:  # the run did not need this message
            sent_at = None
        yield _Request(message, sent_at, {number: kind_of(element) for number, element in message.contents})


def _settle(answers: Sequence[_Answer], requests: Sequence[_Request]) -> dict[_Answer, list[_Request]]:
    """Give each answer to the one request that it can be for. Return the others, each with its possible requests.

    A transaction is answered once, so an answer that is settled narrows the choice for the rest.
    """
    fitting = {answer: [each for each in requests if each.fits(answer)] for answer in sorted(answers)}
    doubts, has_settled = dict(fitting), True
    while has_settled:
        has_settled = False
        for answer in list(doubts):
            doubts[answer] = [each for each in doubts[answer] if each.is_open_to(answer)]
            if len(doubts[answer]) == 1:
                doubts.pop(answer)[0].answers.append(answer)
                has_settled = True
    for answer in [each for each in doubts if fitting[each] and not doubts[each]]:
        # A request is missing from the snapshot, and the answer that was settled last may belong to that one.
        contested = max(fitting[answer], key=lambda request: max(request.answers, default=answer).sent_at)
        doubts |= {each: [contested] for each in (answer, *contested.answers)}
        contested.answers = []
    return doubts


def _doubt(answer: Envelope, possible: Sequence[_Request]) -> str:
    values = {"answer": quoted(answer.path.name), "requests": some_named([each.message.path.name for each in possible])}
    if not possible:
        template = (
            "{answer} is not compared, since no message in the snapshot was sent before it and has its transactions."
        )
    elif len(possible) == 1:
        template = "{answer} is not compared. We cannot be sure that it answers {requests}: another answer fits too."
    else:
        template = "{answer} is not compared. We cannot be sure which request it answers: it fits {requests}."
    return say(template, **values)


def _row_numbers(run: Run) -> dict[int, tuple[object, object]]:
    """Return the message and the transaction of each nomination, by its row. Both are None for a row of a table."""
    found: dict[int, tuple[object, object]] = {}
    for batch in run.batches:
        frame = run.evaluation(batch).inputs["nominations"].frame
        places = (frame.get_column(name, default=pl.repeat(None, len(frame), eager=True)) for name in (FILE, PLACE))
        found |= {row: (file, place) for row, file, place in zip(frame[ROW], *places, strict=True)}
    return found


ITALIAN_TABLES = {
    "registrations": ("registrazioni",),
    "schedules": ("programmi",),
    "balances": ("saldi",),
    "acknowledgements": ("esiti",),
    "verdicts": ("esiti",),
    "exposures": ("esposizioni",),
}
ITALIAN_COLUMNS = {
    "outcome": ("esito",),
    "reason": ("motivo", "motivazione"),
    "status": ("stato",),
    "side": ("verso", "lato"),
    "imbalance": ("sbilanciamento",),
    "exposure": ("esposizione",),
    "available": ("disponibile",),
}
_ITALIAN_CODES = {
    "(accettat|accolt|approvat)[aeio]": ("accepted", "Accept"),
    "(rifiutat|respint|rigettat|scartat|nonaccettat)[aeio]": ("rejected", "Reject"),
    "non(valutat|giudicat)[aeio]": ("not_judged",),
    "preliminar[ei]": ("preliminary",),
    "provvisori[aeo]?": ("provisional",),
    "definitiv[aeio]": ("definitive", "final"),
    "vendita": ("sale", "sell"),
    "acquisto": ("purchase", "buy"),
    "nessun[ao]": ("none",),
    "stimat[aeio]": ("estimated",),
    "effettiv[aeio]": ("actual",),
    "copert[aeio]|capiente": ("covered",),
    "scopert[aeio]|incapiente": ("short",),
    "sospes[aeio]": ("suspended",),
    "puntuale|inorario": ("on_time",),
    "inanticipo": ("early",),
    "inritardo": ("late",),
    "operatore": ("participant",),
}


def code_for_italian(word: str, codes: list[str]) -> str | None:
    """Return the one of these codes that an Italian word stands for, in any gender and number."""
    meanings = next((each for pattern, each in _ITALIAN_CODES.items() if re.fullmatch(pattern, folded(word))), ())
    return next((code for code in codes if code in meanings), None)
