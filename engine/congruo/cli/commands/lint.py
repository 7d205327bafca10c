from congruo.authoring.lint.linting import lint
from congruo.authoring.lint.wording import findings_data, findings_lines
from congruo.cli.console import show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.options import Rules, TextOrJson, one_of


def command(format: TextOrJson = "text", rules: Rules = None) -> None:
    """Check every revision, its dates, clauses and seal, without running it. Exit 1 on any finding."""
    one_of(format, "text", "json")
    library, problems = lint(rules)
    if format == "json":
        show_json(findings_data(library, problems))
    else:
        show(findings_lines(library, problems))
    exit_if_found(bool(problems))
