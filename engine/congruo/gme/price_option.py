"""Price files from outside a snapshot, added to its `prices` table."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs.planning import plan
from congruo.messages import Option, say
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.locations import Location
from congruo.snapshots.snapshot import Snapshot

_NEEDED = {"days": {"flow_day", "minutes"}, "prices": {"flow_day", "period", "zone", "price"}}


def takes_prices(inputs: Mapping[str, Iterable[str]]) -> bool:
    """Whether rules with these input tables and columns have a place for GME's prices."""
    return all(columns <= set(inputs.get(name, ())) for name, columns in _NEEDED.items())


def with_prices(
    library: Library, ruleset: str, snapshot: Snapshot, options: Options, files: Location | Iterable[Location]
) -> Snapshot:
    """The snapshot with the prices that GME's files give for its days. The files count among its own."""
    several = [files] if isinstance(files, str | PathLike) else files
    if not (paths := list(dict.fromkeys(map(Path, several)))):
        return snapshot
    from congruo.gme.price_files import INDEX
    from congruo.gme.prices import read_prices

    rules = library.ruleset(ruleset)
    inputs = plan(library, rules, snapshot, options)[0].program.inputs
    if not takes_prices({name: [field.name for field in spec.fields] for name, spec in inputs.items()}):
        message = say("{ruleset} takes no price files.", ruleset=ruleset)
        raise UsageError(Problem("usage", message, hint=say("{prices} goes with pce-dtf4.", prices=Option("prices"))))
    tables = {**snapshot.layout.tables, "prices": replace(snapshot.layout.of("prices"), what_if=())}
    as_read = replace(snapshot.layout, tables=tables)  # a what-if may be about a price that is yet to be added
    own_files = Snapshot(snapshot.source, snapshot.extra, snapshot.conventions, layout=as_read)
    loaded = own_files.load([inputs[name] for name in _NEEDED], rules.zone)
    days, own = loaded["days"].frame.select("flow_day", "minutes").drop_nulls(), loaded["prices"].frame
    indexed = set(own.filter(zone=INDEX)["flow_day"])
    prices = read_prices(paths, dict(days.rows()), rules.zone, snapshot.conventions, indexed)
    same = own.select(pl.col(name).cast(prices.rows.schema[name], strict=False) for name in _NEEDED["prices"])
    added = prices.rows.join(same, same.columns, "anti", maintain_order="left")
    extended = snapshot.extended({"prices": added}, paths)
    if agreeing := len(prices.rows) - len(added):
        extended.notes.append(
            say(
                "The snapshot already has {count:,} of the prices from {prices}, and they agree.",
                count=agreeing,
                prices=Option("prices"),
            )
        )
    extended.notes += [say("{path} has no prices for the snapshot's days.", path=path.name) for path in prices.unused]
    return extended
