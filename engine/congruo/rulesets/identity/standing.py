"""Who answers for a revision as it stands: we, the people who signed it, or nobody."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from typing_extensions import TypedDict

from congruo.errors import RuleError
from congruo.rulesets import releases
from congruo.rulesets.identity import seals
from congruo.rulesets.identity.seal_files import SignOff, recorded
from congruo.rulesets.loading.library import Library, Revision
from congruo.version import VERSION

Kind = Literal["shipped", "signed", "sealed", "draft"]
SealState = Literal["sealed", "broken", "unsealed", "unreadable"]

NOT_A_SIGNATURE = "A name is not a cryptographic signature: whoever can edit the rules can write any name."


class StandingData(TypedDict):
    """Whether a revision is still as it was shipped or signed off."""

    seal: SealState
    standing: Kind
    shipped_in: str | None
    signed: list[dict[str, str | None]]
    signed_earlier: list[dict[str, str | None]]


class Standing(NamedTuple):
    """A revision's standing.

    `shipped_in` is the newest release that has this very text. `signers` signed this text, and `earlier` another.
    `upgrade` is the release whose upgrade left it in need of signing again.
    """

    seal: SealState
    shipped_in: str | None
    signers: tuple[SignOff, ...] = ()
    earlier: tuple[SignOff, ...] = ()
    upgrade: str | None = None

    @property
    def kind(self) -> Kind:
        if self.shipped_in:
            return "shipped"
        if self.signers:
            return "signed"
        return "sealed" if self.seal == "sealed" else "draft"

    @property
    def is_alarming(self) -> bool:
        return self.seal in ("broken", "unreadable")

    def __str__(self) -> str:
        parts = [f"as shipped in {self.shipped_in}"] if self.shipped_in else []
        if self.signers:
            parts.append("signed by " + " and ".join(dict.fromkeys(map(signature, self.signers))))
        if not parts:
            parts.append("sealed with no name" if self.seal == "sealed" else "draft")
        if self.upgrade:
            parts.append(f"to be signed again since the upgrade to {self.upgrade}")
        elif self.is_alarming:
            parts.append(f"SEAL {self.seal.upper()}")
        return ", ".join(parts)

    def to_dict(self) -> StandingData:
        return {
            "seal": self.seal,
            "standing": self.kind,
            "shipped_in": self.shipped_in,
            "signed": [each._asdict() for each in self.signers],
            "signed_earlier": [each._asdict() for each in self.earlier],
        }


def standing_of(library: Library, revision: Revision) -> Standing:
    digest = seals.digest_of(library, revision)
    try:
        seal = recorded(library, revision.ruleset).get(revision.id)
    except RuleError:
        return Standing("unreadable", None if library.is_bundled else _shipped_in(revision, digest))
    if library.is_bundled:
        shipped_in = VERSION if seal and seal.text.digest == digest else None
    else:
        shipped_in = _shipped_in(revision, digest)
    if not seal:
        return Standing("unsealed", shipped_in)
    if breach := seals.breach(library, revision):
        return Standing("broken", shipped_in, earlier=seal.sign_offs, upgrade=breach.upgrade)
    signers = tuple(each for each in seal.sign_offs if (each.digest, each.until) == (digest, seal.until))
    return Standing("sealed", shipped_in, signers, tuple(each for each in seal.sign_offs if each not in signers))


def is_draft(library: Library, revision: Revision) -> bool:
    """Whether it has not been sealed as it now stands."""
    standing = standing_of(library, revision)
    return standing.kind == "draft" or standing.is_alarming


def sourcing_code(library: Library, revision: Revision) -> str:
    """The one word that a program is given, where nothing beside it says that a revision is a draft."""
    return "draft" if is_draft(library, revision) else revision.sourced


def sourcing_of(library: Library, revision: Revision) -> str:
    """How a revision is sourced, in words that never let a draft pass for a published text."""
    return f"draft, to be marked {revision.sourced}" if is_draft(library, revision) else revision.sourced


def label_of(library: Library, revision: Revision) -> str:
    sourcing = sourcing_of(library, revision).replace("proposal", "a proposal, not a rule in force")
    return f"{revision.ruleset} {revision.id} ({sourcing})"


def signature(sign_off: SignOff) -> str:
    return f"{sign_off.by} on {sign_off.at.partition('T')[0]}"


def standings_text(library: Library, revisions: Sequence[Revision]) -> str:
    """The standing of the revisions behind a result, in a sentence for each standing."""
    names: dict[str, list[str]] = {}
    for revision in revisions:
        names.setdefault(str(standing_of(library, revision)), []).append(f"{revision.ruleset} {revision.id}")
    if len(names) == 1:
        return f"Standing: {next(iter(names))}."
    return " ".join(f"{', '.join(each)}: {standing}." for standing, each in names.items())


def _shipped_in(revision: Revision, digest: str) -> str | None:
    """The seals that count are those inside the package: a folder's own can be made again by anyone."""
    for release in releases.known():
        seal = recorded(release.library, revision.ruleset).get(revision.id)
        if seal and seal.text.digest == digest:
            return release.version
    return None
