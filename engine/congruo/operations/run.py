"""A finished run as an answer, and as the files that it is delivered in."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypedDict, Unpack

from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.operations import Assessment
from congruo.output.files import as_json, check_format, manifest, run_writers
from congruo.output.publishing import Destination, publish_all, single
from congruo.output.summary import largest, summary
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Location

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

    def to_dict(self) -> dict[str, Any]:
        kept = {"record_digest": self.digest, "ledger": self.filing and self.filing.to_dict()}
        return {name: value for name, value in kept.items() if value}

    def lines(self) -> list[Line]:
        lines = self.filing.lines() if self.filing else []
        if not self.digest:
            return lines
        from congruo.audit.records.wording import digest_lines

        return [*digest_lines(self.digest), *lines]


class Reported(NamedTuple):
    """The verdict of a report that was written. `notices` say where a record's results come out otherwise now."""

    passed: bool
    has_warnings: bool
    notices: list[Line]


def assess(run: Run, **request: Unpack[RunRequest]) -> Assessment:
    """The run's summary and tables. It has `passed` if it is complete, and has no exception."""
    if not request.get("sensitivity"):
        return Assessment(run.passed, lambda: as_json(run), lambda: summary(run))
    from congruo.audit.sensitivity import sensitivity, sensitivity_lines

    alternatives = sensitivity(run)

    def data() -> dict[str, Any]:
        return as_json(run) | {"sensitivity": [each.to_dict() for each in alternatives]}

    return Assessment(run.passed, data, lambda: [*summary(run), *sensitivity_lines(run, alternatives)])


def manifest_of(run: Run) -> dict[str, Any]:
    """Return what `run.json` holds."""
    return dict(manifest(run))


def report(run: Run, path: Location, overwrite: bool = False) -> Reported:
    """Write a run as one page."""
    from congruo.html.report import write_report

    write_report(run, path, overwrite=overwrite)
    return Reported(run.passed, run.has_warnings, [])


def check_delivery(**where: Unpack[Delivery]) -> None:
    """Refuse a wrong format before a long run, and not after it."""
    check_format(where.get("format") or "csv", where.get("locale"))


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


def value_to_explain(run: Run) -> list[str]:
    """Return `TABLE.COLUMN` and the keys of the first finding's largest row, or nothing if nothing was found."""
    program = run.batches[0].program
    for name, finding in run.findings.items():
        if len(run.found[name]):
            row = largest(run, name, 1).row(0, named=True)
            keys = program.keys[program.outputs[finding.output].table]
            picked = [f"{key}={plain(row[key], run.ruleset.zone)}" for key in keys if key in row]
            return [f"{finding.output}.{finding.explain}", *picked]
    return []
