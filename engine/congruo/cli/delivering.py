"""All that one run writes, in all its places: everything or nothing."""

from pathlib import Path

from congruo.evaluation.runs.run import Run
from congruo.output.files import run_writers
from congruo.output.publishing import Destination, publish_all, single


def deliver(
    run: Run,
    out: Path | None,
    format: str,
    locale: str | None,
    record: Path | None,
    acknowledgements: Path | None,
) -> str | None:
    """Returns the record's digest, if one was asked for."""
    digests = []
    destinations: list[Destination] = [(out, run_writers(run, format, locale))] if out else []
    if acknowledgements:
        from congruo.gme.acknowledgements import acknowledgement_writers

        destinations.insert(0, (acknowledgements, acknowledgement_writers(run)))
    if record:
        from congruo.audit.records.keeping import write_record

        destinations.insert(0, single(record, lambda draft: digests.append(write_record(run, draft))))
    publish_all(destinations, run.files)
    return digests[0] if digests else None
