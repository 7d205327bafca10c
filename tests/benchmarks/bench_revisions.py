"""Commands in a project with 60 signed revisions that each amend the last, against the same with 6.

A project keeps few of its scenarios. They cost the same at any number of revisions, so more would only lower the ratio.
"""

from datetime import date, timedelta

from congruo.operations.projects import init
from congruo.rulesets.identity.seal_files import Seal, SignOff, own_path, seals_text, signature_file
from congruo.rulesets.identity.seals import seal_of
from congruo.rulesets.loading.library import Library
from tests.benchmarks.harness import CONGRUO, cost, medians, ratio
from tests.released import unpack_project

KEPT_FEATURES = ("pce-dtf4/guarantee.feature", "pce-dtf4/top-up.feature")
AMENDMENT = """\
format: 1
revision: r{number}
amends: {base}
in_force: {{from: {day}}}
sourced: published
parameters:
  maintenance_margin: {{cites: [{cites}], value: 3.{number:02}%, reading: Made up.}}
"""


def add_revisions(project, count):
    rules = project / "rules"
    cites = ", ".join(
        Library.open(rules).ruleset("pce-dtf4").latest.text["parameters"]["maintenance_margin"].names("cites")
    )
    for number in range(1, count + 1):
        base, day = f"r{number - 1}" if number > 1 else "rev06", date(2030, 1, 1) + timedelta(days=number)
        text = AMENDMENT.format(number=number, base=base, day=day, cites=cites)
        (rules / f"pce-dtf4/revisions/r{number}.yaml").write_text(text)
    (rules / "pce-dtf4/seals").mkdir()
    library = Library.open(rules)
    for revision in list(library.ruleset("pce-dtf4").revisions.values())[-count:]:
        sealed = seal_of(library, revision)
        files = signature_file("pce-dtf4", revision.id, SignOff("Desk", "2025-01-01T12:00:00", "", sealed.digest), 1)
        files[own_path("pce-dtf4", revision.id)] = seals_text({revision.id: Seal(sealed)})
        for path, text in files.items():
            (rules / path).write_text(text)


def projects(folder, count):
    """Make a project of this release and one of the first, each with so many revisions of its own."""
    project, old = folder / f"project-{count}", folder / f"old-{count}"
    init(project)
    for feature in set(project.glob("features/*/*.feature")) - {project / "features" / each for each in KEPT_FEATURES}:
        feature.unlink()
    unpack_project(old)
    add_revisions(project, count)
    add_revisions(old, count)
    return project, old


def measure(folder):
    cost(*CONGRUO, "template", "pce-dtf4", folder / "day")
    cold = ("sh", "-c", f'XDG_CACHE_HOME=$(mktemp -d -p "{folder}") exec "$@"', "sh", *CONGRUO)
    check, timetable, seal, upgrade = [], [], [], []
    for count in (60, 6):
        project, old = projects(folder, count)
        rules = ("--rules", project)
        check.append((*cold, "check", "pce-dtf4", folder / "day", "--at", "2030-06-01T12:00", *rules))
        timetable.append((*cold, "timetable", "2030-06-01", *rules))
        seal.append((*cold, "seal", "pce-dtf4", f"r{count}", "--by", "Risk", "--despite", "Made up.", *rules))
        upgrade.append((*cold, "upgrade", old, "--check"))
    yield ratio("check with a cold cache, 60 revisions / 6", *medians(*check), 2)
    yield ratio("timetable with a cold cache, 60 revisions / 6", *medians(*timetable), 2)
    yield ratio("seal --by, 60 revisions / 6", *medians(*seal, rounds=1), 2)
    yield ratio("upgrade --check from 0.1.0, 60 revisions / 6", *medians(*upgrade, rounds=1), 10)
