"""GME's XML messages, as its implementation guide for the LTS has them. `Program` messages are read as nominations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import polars as pl
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from congruo.errors import Cell
from congruo.gme.readers import NAMESPACE
from congruo.messages import listed, plural, say
from congruo.snapshots.faults import Faults, on_line, quoted, refusal, some_named
from congruo.snapshots.joining import Supplement, Surroundings
from congruo.snapshots.loaded import FILE, PLACE, packed_place
from congruo.snapshots.readers.frames import frame_grid
from congruo.snapshots.readers.grid import NATIVE, Grid, read_text
from congruo.snapshots.unused import Unused

PROGRAM, ANSWER = "Program", "FunctionalAcknowledgement"
MAX_MIB = 64

_KINDS = (PROGRAM, ANSWER, "Offer", "OffersBasket", "OfferManagement", "AwardWarranty")
"""The guide's kinds of transaction. Any other kind might hold nominations, so leaving it unread is a gap."""

_INCLUDE = "{http://www.w3.org/2001/XInclude}"
_DATE = ("(19|2[0-8])[0-9]{2}-[0-9]{2}-[0-9]{2}|2900-[0-9]{2}-[0-9]{2}", say("The guide takes a date, as 2025-03-12."))
_CODE = (".{1,16}", say("The guide takes 1 to 16 characters."))
_PATTERNS = {
    "MessageDate": _DATE,
    "MessageTime": (
        r"([01][0-9]|2[0-3])(:[0-5][0-9]){2}(\.[0-9]+)?(Z|[-+][01][0-9]:[0-5][0-9])",
        say("The guide takes a time in UTC, as 14:30:00.0000000Z."),
    ),
    "OperatorCode": _CODE,
    "FlowDate": _DATE,
    "UnitId": _CODE,
    "Interval": ("0{0,9}([1-9][0-9]?|100)", say("The guide takes a whole number from 1 to 100.")),
    "Direction": ("I|W", say("The guide takes I for an injection, or W for a withdrawal.")),
    "OperationType": ("SUB|REVOKE", say("The guide takes SUB or REVOKE.")),
    "Qty": ("[0-9]{1,3}(,[0-9]{1,3})?", say("The guide takes up to 999,999, with a decimal comma and no sign.")),
    "Status": ("Accepted|Rejected", say("The guide takes Accepted or Rejected.")),
    "XmlOrder": ("0{0,9}[1-9][0-9]{0,8}", say("It counts the request's transactions from 1.")),
}
_PROGRAM_FIELDS = ("OperatorCode", "FlowDate", "UnitId", "Interval", "Direction", "OperationType", "Qty")


@dataclass(eq=False)
class Envelope:
    """One of GME's messages. `contents` has what each of its transactions holds, after that transaction's number."""

    path: Path
    root: Element
    contents: list[tuple[int, Element]]

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(kind_of(element) for _, element in self.contents))

    def place(self, transaction: int) -> Cell:
        return Cell(self.path.name, say("transaction {number}", number=transaction))

    def sent_at(self) -> datetime:
        faults, place = Faults(), Cell(self.path.name)
        day, clock = (checked(name, self.root.get(name), place, faults) for name in ("MessageDate", "MessageTime"))
        faults.refuse()
        return datetime.fromisoformat(f"{day}T{clock}").astimezone(UTC)

    def unused(self, read: str) -> Iterator[Unused]:
        """List what the message holds besides the kind that is `read`."""
        if not self.contents:
            yield Unused("file", quoted(self.path.name))
        for kind in (each for each in self.kinds if each != read):
            yield Unused("message" if kind in _KINDS else "file", f"{quoted(self.path.name)} ({kind[:60]})")


def kind_of(element: Element) -> str:
    """Return an element's name. One from another namespace keeps that, and so is none of the guide's."""
    return element.tag.removeprefix(f"{{{NAMESPACE}}}") if element.tag[0] == "{" else f"{{}}{element.tag}"


def open_message(path: Path, encoding: str | None) -> Envelope:
    if path.stat().st_size > MAX_MIB << 20:
        raise refusal(
            "limit",
            say("A message may hold {limit} MiB.", limit=MAX_MIB),
            Cell(path.name),
            say("Split it into several messages."),
        )
    text = read_text(path, encoding)
    outside = say("This XML has a document type, entities or an outside reference. GME's messages have none.")
    try:
        root = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise refusal("unreadable", outside, Cell(path.name), say("Remove that from the message.")) from None
    except ParseError as cause:
        line = cause.position[0] + text[: len(text) - len(text.lstrip())].count("\n")
        place = on_line(path.name, line)
        raise refusal(
            "unreadable", say("This XML is cut short or damaged."), place, say("Save the message again.")
        ) from None
    if any(element.tag.startswith(_INCLUDE) for element in root.iter()):
        raise refusal("unreadable", outside, Cell(path.name), say("Remove that from the message."))
    message, number = Envelope(path, root, []), 0
    for child in root if kind_of(root) == "Message" else ():
        if kind_of(child) == "Transaction":
            number += 1
            if len(child) != 1 and (not len(child) or PROGRAM in map(kind_of, child)):
                why = say("This transaction is empty, or holds more than its one `Program`.")
                raise refusal(
                    "unreadable", why, message.place(number), say("Give each `Program` a `Transaction` of its own.")
                )
            message.contents += [(number, element) for element in child]
        elif kind_of(child) != "Header":
            why = say("{name} stands outside any `Transaction`.", name=quoted(kind_of(child)))
            raise refusal("unreadable", why, Cell(path.name), say("A message holds a `Header` and its transactions."))
    return message


def checked(name: str, text: str | None, place: Cell, faults: Faults) -> str:
    """Return a value of a message, and add a fault if it is missing or breaks the guide's pattern."""
    pattern, hint = _PATTERNS[name]
    if not (value := (text or "").strip()):
        faults.add("unreadable", say("`{name}` is missing or empty.", name=name), place, hint)
    elif not re.fullmatch(pattern, value) or (_PATTERNS[name] is _DATE and not _is_date(value)):
        message = say("`{name}` is {text}, which breaks GME's pattern.", name=name, text=quoted(value))
        faults.add("unreadable", message, place, hint)
    return value


def _is_date(text: str) -> bool:
    try:
        return bool(date.fromisoformat(text))
    except ValueError:
        return False


def messages_grid(rows: Sequence[dict[str, object]], paths: Sequence[Path], form: str) -> Grid:
    """Make one grid of the rows of several messages. Each row names its own file and place."""
    label = paths[0].name if len(paths) == 1 else some_named([path.name for path in paths])
    return replace(frame_grid(pl.DataFrame(rows), label), form=form, title="")


@dataclass(eq=False)
class Programs:
    """Reads the messages in a snapshot's folder as nominations. `messages` keeps them all, once they are read."""

    files: Sequence[Path]
    table: str = "nominations"
    option: str = ""
    messages: list[Envelope] = field(default_factory=list)

    def read(self, snapshot: Surroundings) -> Supplement:
        faults, messages, rows = Faults(), [], list[dict[str, object]]()
        for path in self.files:
            with faults.gathering():
                messages.append(open_message(path, snapshot.conventions.encoding))
                rows += _nominations(messages[-1], faults)
        faults.refuse()
        self.messages = messages
        unused = [each for message in messages for each in message.unused(PROGRAM)]
        if not (read := [message.path for message in messages if PROGRAM in message.kinds]):
            return Supplement([], [], unused=unused)
        note = plural(
            len(read),
            "The `Program` message counts as registered at its own date and time.",
            "Each of the {count:,} `Program` messages counts as registered at its own date and time.",
        )
        note = listed([note, say("That is our assumption: GME goes by when it received the file.")], " ")
        return Supplement([messages_grid(rows, read, say("GME's XML"))], read, [note], unused)


def _nominations(message: Envelope, faults: Faults) -> Iterator[dict[str, object]]:
    programs = [(number, element) for number, element in message.contents if kind_of(element) == PROGRAM]
    sent_at = message.sent_at() if programs else None
    for number, program in programs:
        place, texts = message.place(number), dict[str, str | None]()
        for element in program:
            if (name := kind_of(element)) not in _PROGRAM_FIELDS or name in texts:
                why = say("{name} is unknown, or is given twice.", name=quoted(name))
                hint = say("A `Program` has each of these once: {names}.", names=listed(_PROGRAM_FIELDS))
                faults.add("unreadable", why, place, hint)
            elif len(element) or element.attrib:
                why = say("{name} has an attribute or an element inside it.", name=quoted(name))
                faults.add("unreadable", why, place, say("In a `Program`, the guide takes only a plain value here."))
            texts[name] = element.text
        values = {name: checked(name, texts.get(name), place, faults) for name in _PROGRAM_FIELDS}
        sign = "-" if values["Direction"] == "W" else ""
        yield {
            "unit": values["UnitId"],
            "flow_day": values["FlowDate"],
            "period": values["Interval"],
            "quantity": NATIVE + sign + values["Qty"].replace(",", "."),
            "registered_at": sent_at,
            "action": "revoke" if values["OperationType"] == "REVOKE" else "register",
            "participant": values["OperatorCode"],
            FILE: place.file,
            PLACE: packed_place("transaction", number),
        }
