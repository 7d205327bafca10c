"""Who answers for a revision as it stands: we, the people who signed it, or nobody."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple, cast

from typing_extensions import TypedDict

from congruo.errors import RuleError
from congruo.messages import AND, Described, Message, Notation, listed, plural, say
from congruo.rulesets import releases
from congruo.rulesets.identity import seals
from congruo.rulesets.identity.seal_files import SignOff, recorded
from congruo.rulesets.loading.library import Library, Revision
from congruo.version import VERSION

Kind = Literal["shipped", "signed", "signed_with_reservations", "sealed", "draft"]
SealState = Literal["sealed", "broken", "unsealed", "unreadable"]

NOT_A_SIGNATURE = say("A name is not a cryptographic signature: whoever can edit the rules can write any name.")


class ReservationData(TypedDict):
    """A doubt about a revision, as its signer was told it."""

    code: str
    message: str


class SignOffData(TypedDict):
    """A named person's approval of a text. `despite` is the reason for which it was given with `reservations`."""

    by: str
    at: str
    note: str
    digest: str
    until: str
    despite: str
    reservations: list[ReservationData]


class CorrectionData(TypedDict):
    """The sealed erratum that has taken a revision's place, and who signed it when."""

    revision: str
    signed: list[SignOffData]


class StandingData(TypedDict):
    """Whether a revision is still as it was shipped or sealed, and who has signed it."""

    seal: SealState
    standing: Kind
    shipped_in: str | None
    signed: list[SignOffData]
    signed_earlier: list[SignOffData]
    corrected_by: CorrectionData | None


class Correction(NamedTuple):
    """The sealed erratum that has taken a revision's place, and those who signed it."""

    id: str
    signers: tuple[SignOff, ...]

    @property
    def text(self) -> Message:
        if not self.signers:
            return say("corrected by {erratum}, which nobody has signed", erratum=self.id)
        return say("corrected by {erratum} (signed by {signers})", erratum=self.id, signers=_signatures(self.signers))

    def to_dict(self) -> CorrectionData:
        return {"revision": self.id, "signed": list(map(_sign_off_data, self.signers))}


@Described.register
class Standing(NamedTuple):
    """A revision's standing.

    `shipped_in` is the newest release that has this very text. `signers` has each name's last sign-off of this text,
    and `earlier` all the other sign-offs. `upgrade` is the release whose upgrade outdated its seal, and it `is_rebased`
    if a rebase did that. It `is_reworded` if only its clauses are not ours.
    """

    seal: SealState
    shipped_in: str | None
    signers: tuple[SignOff, ...] = ()
    earlier: tuple[SignOff, ...] = ()
    upgrade: str | None = None
    is_reworded: bool = False
    is_rebased: bool = False
    correction: Correction | None = None

    @property
    def reserved(self) -> list[SignOff]:
        """The sign-offs whose reservations stand. A signer withdraws them by signing again when there are none."""
        return [each for each in self.signers if each.reservations]

    @property
    def kind(self) -> Kind:
        if self.shipped_in:
            return "shipped"
        if self.signers:
            return "signed_with_reservations" if self.reserved else "signed"
        return "sealed" if self.seal == "sealed" else "draft"

    @property
    def is_alarming(self) -> bool:
        return self.seal in ("broken", "unreadable")

    @property
    def text(self) -> Message:
        parts: list[str] = [say("as shipped in {release}", release=self.shipped_in)] if self.shipped_in else []
        if self.reserved:
            parts.append(say("signed with reservations by {signers}", signers=_signatures(self.reserved)))
        if plain := [each for each in self.signers if not each.reservations]:
            parts.append(say("signed by {signers}", signers=_signatures(plain)))
        if not parts:
            parts.append(say("sealed with no name") if self.seal == "sealed" else say("draft"))
        if self.is_reworded:
            parts.append(say("with reworded clauses"))
        if self.upgrade and self.earlier:
            parts.append(say("to be signed again since the upgrade to {release}", release=self.upgrade))
        elif self.upgrade:
            parts.append(say("to be sealed again since the upgrade to {release}", release=self.upgrade))
        elif self.is_rebased:
            parts.append(
                say("to be signed again since a rebase") if self.earlier else say("to be sealed again since a rebase")
            )
        elif self.is_alarming:
            parts.append(say("SEAL BROKEN") if self.seal == "broken" else say("SEAL UNREADABLE"))
        if self.correction:
            parts.append(self.correction.text)
        return listed(parts)

    def described(self) -> Message:
        return self.text

    def __str__(self) -> str:
        return str(self.text)

    def to_dict(self) -> StandingData:
        return {
            "seal": self.seal,
            "standing": self.kind,
            "shipped_in": self.shipped_in,
            "signed": list(map(_sign_off_data, self.signers)),
            "signed_earlier": list(map(_sign_off_data, self.earlier)),
            "corrected_by": self.correction.to_dict() if self.correction else None,
        }


def standing_of(library: Library, revision: Revision) -> Standing:
    digest = seals.digest_of(library, revision)
    shipped_in, is_reworded = (VERSION, False) if library.is_bundled else _shipped_in(library, revision, digest)
    erratum = library.ruleset(revision.ruleset).erratum_of(revision)
    correction = Correction(str(erratum.id), standing_of(library, erratum).signers) if erratum else None
    standing = Standing("unsealed", shipped_in, is_reworded=is_reworded, correction=correction)
    try:
        seal = recorded(library, revision.ruleset).get(revision.id)
    except RuleError:
        seal, standing = None, standing._replace(seal="unreadable")
    if library.is_bundled and not (seal and seal.text.digest == digest):
        standing = standing._replace(shipped_in=None)
    if not seal:
        return standing
    if breach := seals.breach(library, revision):
        return standing._replace(
            seal="broken", earlier=seal.sign_offs, upgrade=breach.upgrade, is_rebased=breach.is_rebased
        )
    of_this_text = (each for each in seal.sign_offs if (each.digest, each.until) == (digest, seal.until))
    signers = tuple({each.by.casefold(): each for each in of_this_text}.values())
    earlier = tuple(each for each in seal.sign_offs if each not in signers)
    return standing._replace(seal="sealed", signers=signers, earlier=earlier)


def is_draft(library: Library, revision: Revision) -> bool:
    """Whether a revision has not been sealed as it now stands."""
    standing = standing_of(library, revision)
    return standing.kind == "draft" or standing.is_alarming


def sourcing_code(library: Library, revision: Revision) -> str:
    """Give a program the sourcing in one word, which is `draft` for a revision that is not sealed."""
    return "draft" if is_draft(library, revision) else revision.sourced


def sourcing_text(code: str) -> str:
    """Return the code for how a revision or a clause is sourced as a word that each language can give."""
    words = (say("published"), say("reconstructed"), say("proposal"), say("internal"), say("assumption"), say("draft"))
    return next((word for word in words if word == code), code)


def sourcing_of(library: Library, revision: Revision, sourced: str = "") -> str:
    """Say how a revision is sourced, in words that never let a draft pass for a published text."""
    sourced = sourced or sourcing_text(revision.sourced)
    return say("draft, to be marked {sourced}", sourced=sourced) if is_draft(library, revision) else sourced


def label_of(library: Library, revision: Revision) -> str:
    """Name a revision with its sourcing. Here a proposal is spelt out, since a label often stands alone."""
    sourced = say("a proposal, not a rule in force") if revision.sourced == "proposal" else ""
    sourcing = sourcing_of(library, revision, sourced)
    return say(
        "{ruleset} {revision} ({sourcing})", ruleset=revision.ruleset, revision=str(revision.id), sourcing=sourcing
    )


def standings_text(library: Library, revisions: Sequence[Revision]) -> str:
    """Give the standing of the revisions behind a result, in a sentence for each standing."""
    names: dict[str, list[str]] = {}
    for revision in revisions:
        names.setdefault(standing_of(library, revision).text, []).append(f"{revision.ruleset} {revision.id}")
    if len(names) == 1:
        return say("Standing: {standing}.", standing=next(iter(names)))
    sentences = (say("{names}: {standing}.", names=listed(each), standing=text) for text, each in names.items())
    return listed(sentences, " ")


def reservations_text(sign_off: SignOff) -> Message:
    """Say in one sentence how many reservations a signer went on despite, and why."""
    return plural(
        len(sign_off.reservations),
        "{name} signed despite {count} reservation: {reason}",
        "{name} signed despite {count} reservations: {reason}",
        name=sign_off.by,
        reason=sign_off.despite,
    )


def _signatures(sign_offs: Iterable[SignOff]) -> Message:
    signatures = (say("{name} on {day}", name=each.by, day=Notation(each.at.partition("T")[0])) for each in sign_offs)
    return listed(signatures, AND)


def _sign_off_data(sign_off: SignOff) -> SignOffData:
    return cast(SignOffData, sign_off._asdict() | {"reservations": [each._asdict() for each in sign_off.reservations]})


def _shipped_in(library: Library, revision: Revision, digest: str) -> tuple[str | None, bool]:
    """Return the newest release that has this text with these clauses, and whether one has it with other clauses.

    A folder's own seals do not count, since anyone can make them.
    """
    is_reworded = False
    for release in releases.known():
        seal = recorded(release.library, revision.ruleset).get(revision.id)
        if seal and seal.text.digest == digest:
            if _has_clauses_of(release.library, library, revision):
                return release.version, False
            is_reworded = True
    return None, is_reworded


def _has_clauses_of(ours: Library, library: Library, revision: Revision) -> bool:
    """Whether the clauses that a revision cites, and the others of its rule set, are worded as ours are."""
    registers = (path for path in library.files if path.endswith("/clauses.yaml") and path in ours.files)
    if all(library.files[path] == ours.files[path] for path in registers):
        return True
    ids = {*revision.cited, *ours.register(revision.ruleset).section("clauses")}
    with suppress(RuleError):
        return all(library.clauses.get(id) == ours.clauses.get(id) for id in ids)
    return False
