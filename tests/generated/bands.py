"""A table of bands: its YAML, and a search through it from the top."""

import operator

from tests.generated.model import CLOCK, DATE, NUMBERS, SORTS, TEXT
from tests.generated.rules import add_formula, add_rule, writer_on
from tests.generated.values import CODES, constant, value_of

COMPARISONS = {"at_least": operator.ge, "above": operator.gt, "at_most": operator.le, "below": operator.lt}
MEETINGS = [("at_most", "above"), ("below", "at_least")]


def bands(rules, table):
    writer = writer_on(rules, table)
    sort = writer.pick([*NUMBERS, DATE, CLOCK])
    subject = add_formula(rules, table, writer.known(sort))
    figures = sorted({value_of(rules.random, sort) for _ in range(5)})[::3]  # apart, so that no band is empty
    if sort in NUMBERS and figures[1:] and figures[1] - figures[0] < 2:
        figures.pop()
    limits = {name: {} for name in CODES[: len(figures) + 1]}
    for n, figure in enumerate(figures):
        upper, lower = writer.pick(MEETINGS)
        limits[CODES[n]][upper] = limits[CODES[n + 1]][lower] = figure
    is_bounded = rules.chance(0.3)
    if is_bounded:
        del limits[writer.pick([CODES[0], CODES[len(figures)]])]
    result = writer.pick(SORTS) if rules.chance(0.7) else None
    values = {name: writer.known(result) if result else constant(name, TEXT) for name in limits}

    def look_up(row):
        for name, ends in limits.items():
            if all(COMPARISONS[word](row.read(subject), figure) for word, figure in ends.items()):
                return values[name].value(row)
        return None

    written = {}
    for name in rules.random.sample(list(limits), len(limits)):
        written[name] = {word: constant(figure, sort).text for word, figure in limits[name].items()}
        if result:
            written[name]["value"] = values[name].text
    entry, codes = {"band_of": subject.name, "bands": written}, () if result else tuple(limits)
    add_rule(rules, table, entry, result or TEXT, look_up, optional=is_bounded, codes=codes)
