from congruo.authoring.revisions.listing import listing, listing_data
from congruo.cli.console import show, show_json
from congruo.cli.options import Rules, TextOrJson, one_of
from congruo.errors import Problem, RuleError
from congruo.rulesets.loading.locations import open_library


def command(format: TextOrJson = "text", rules: Rules = None) -> None:
    """List the rule sets and their revisions, with dates, sourcing and standing."""
    one_of(format, "text", "json")
    library = open_library(rules)
    readable = []
    problems: list[Problem] = []
    for name in library.names:
        try:
            readable.append(library.ruleset(name))
        except RuleError as failure:
            problems += failure.problems
    if format == "json":
        show_json(listing_data(library, readable))
    else:
        show(listing(library, readable))
    if problems:
        raise RuleError(*problems)
