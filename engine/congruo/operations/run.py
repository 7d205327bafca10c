"""A finished run as an answer, and as the files that it is delivered in."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypedDict, Unpack

from congruo.evaluation.runs.run import Run
from congruo.operations import Assessment
from congruo.output.files import as_json, run_writers
from congruo.output.publishing import Destination, publish_all, single
from congruo.output.summary import summary
from congruo.parameters import Parameter

if TYPE_CHECKING:
    from congruo.audit.ledger.filing import Filing


class RunRequest(TypedDict, total=False):
    """What to work out besides the run's own tables."""

    sensitivity: Annotated[bool, Parameter("Say what each other reading would change.", form="switch")]


class Delivery(TypedDict, total=False):
    """Where a run is to be written, and in what form."""

    out: Annotated[Path | None, Parameter("Write the tables and run.json here.", "DIR", "path")]
    format: Annotated[str | None, Parameter("The format of the tables.", "csv|json|parquet|xlsx")]
    locale: Annotated[str | None, Parameter("Write CSV that Italian Excel opens correctly.", "it")]
    record: Annotated[Path | None, Parameter("Keep the run in a zip file that can be verified.", "FILE", "path")]
    ledger: Annotated[Path | None, Parameter("File the run's record in this ledger.", "DIR", "path")]
    drop_corrections: Annotated[
        bool, Parameter("File the run even if it undoes a correction.", form="switch", spelt="drop-corrections")
    ]
    acknowledgements: Annotated[Path | None, Parameter("Write an XML file for each request.", "DIR", "path")]
    overwrite: Annotated[
        bool, Parameter("Replace files that congruo did not write, or that have changed.", form="switch")
    ]


class Delivered(NamedTuple):
    """The digest of a run's record and its place in a ledger, where those were asked for."""

    digest: str | None
    filing: "Filing | None" = None


def assess(run: Run, **request: Unpack[RunRequest]) -> Assessment:
    """The run's summary and tables. It has `passed` if it is complete, and has no exception."""
    if not request.get("sensitivity"):
        return Assessment(run.passed, lambda: as_json(run), lambda: summary(run))
    from congruo.audit.sensitivity import sensitivity, sensitivity_lines

    alternatives = sensitivity(run)

    def data() -> dict[str, Any]:
        return as_json(run) | {"sensitivity": [each.to_dict() for each in alternatives]}

    return Assessment(run.passed, data, lambda: [*summary(run), *sensitivity_lines(run, alternatives)])


def deliver(run: Run, **where: Unpack[Delivery]) -> Delivered:
    """Write everything or nothing. A ledger's entry is made first and filed last, since it cannot be taken back."""
    if not (ledger := where.get("ledger")):
        return Delivered(_publish(run, where))
    from congruo.audit.ledger.filing import drafted

    with drafted(run, ledger, drop_corrections=where.get("drop_corrections", False)) as file:
        return Delivered(_publish(run, where), file())


def _publish(run: Run, where: Delivery) -> str | None:
    digests = []
    destinations: list[Destination] = []
    if record := where.get("record"):
        from congruo.audit.records.keeping import write_record

        destinations.append(single(record, lambda draft: digests.append(write_record(run, draft))))
    if acknowledgements := where.get("acknowledgements"):
        from congruo.gme.acknowledgements import acknowledgement_writers

        destinations.append((acknowledgements, acknowledgement_writers(run)))
    if out := where.get("out"):
        destinations.append((out, run_writers(run, where.get("format") or "csv", where.get("locale"))))
    publish_all(destinations, run.files, where.get("overwrite", False))
    return digests[0] if digests else None
