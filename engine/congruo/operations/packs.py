"""Testing another system against the rules: `pack` writes the cases, and `reconcile` reads that system's answers."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Required, Unpack

from congruo.evaluation.interpreter import Progress
from congruo.output.publishing import bytes_writer, publish, publish_file, stamped
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import open_library
from congruo.running.request import WhichRules
from congruo.snapshots.layout_file import LayoutSource

if TYPE_CHECKING:
    from congruo.audit.packs.answers import AnsweredPack
    from congruo.audit.packs.making import Pack

_ONLY = "With a pack: compare only this table or column."


class PackRequest(WhichRules, total=False):
    """Which cases to write, and where."""

    out: Required[Annotated[Path, Parameter("The folder to write the cases in.", "DIR", "path", is_required=True)]]
    revision: Annotated[str | None, Parameter("Only the cases that this revision judges.", "ID")]
    overwrite: bool
    progress: Progress | None


def pack(ruleset: str, **request: Unpack[PackRequest]) -> "Pack":
    """Write each run of a rule set's scenarios as a case that any system can take."""
    from congruo.audit.packs.making import make_pack

    made = make_pack(open_library(request.get("rules")), ruleset, request.get("revision"), request.get("progress"))
    writers = {path: bytes_writer(data) for path, data in made.files.items()}
    publish(request["out"], writers, overwrite=request.get("overwrite", False))
    return made


class AnswersRequest(WhichRules, total=False):
    """A pack that another system has answered, and how to compare its answers."""

    pack: Required[
        Annotated[Path, Parameter("In place of SNAPSHOT: a pack whose cases have `actual` tables.", "DIR", "path")]
    ]
    only: Annotated[Sequence[str], Parameter(_ONLY, "TABLE[.COLUMN]", "texts")]
    junit: Annotated[Path | None, Parameter("With a pack: also write the results as JUnit XML.", "FILE", "path")]
    against_layout: LayoutSource | None
    overwrite: bool
    limit: int | None
    progress: Progress | None


def reconcile_pack(ruleset: str, **request: Unpack[AnswersRequest]) -> "AnsweredPack":
    """Compare each case's actual tables with its expected ones. A case with no answer does not pass."""
    from congruo.audit.packs.answers import AnsweredPack, check_answers
    from congruo.operations.proving import failure_reported

    folder, only, limit = request["pack"], request.get("only", ()), request.get("limit")
    junit, overwrite = request.get("junit"), request.get("overwrite", False)
    with failure_reported(junit=junit, overwrite=overwrite):
        library = open_library(request.get("rules"))
        results = check_answers(library, ruleset, folder, only, request.get("against_layout"), request.get("progress"))
    answer = AnsweredPack(ruleset, only, results, 10 if limit is None else limit)
    if junit:
        inputs = [*folder.rglob("*.csv"), *folder.rglob("*.json")]
        publish_file(junit, bytes_writer(stamped(answer.junit().encode())), inputs, overwrite)
    return answer
