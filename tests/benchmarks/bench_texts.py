"""Comparing two PDFs, against the example's run and against a tenth of the pages."""

import random

from pypdfium2 import PdfDocument
from reportlab.lib.pagesizes import A4, LETTER

from congruo.operations.texts import compare
from congruo.running.examples import example
from tests.benchmarks.harness import CONGRUO, medians, ratio
from tests.texts.editions import ACT, edited, write

_EXPECTING_CHANGES = ("sh", "-c", '"$@"; test $? = 1', "sh")


def editions(folder, pages):
    """A section for each page, and a changed figure on every fifth. The editions have different page sizes."""
    draw, words = random.Random(pages), [word for word in " ".join(ACT).split() if word.isalpha() and word.islower()]
    old, swaps = [], []
    for section in range(1, pages + 1):
        old += [f"{section}. Part {draw.choice(words)}", f"The limit of part {section} is 57 minutes."]
        old += [f"The {' '.join(draw.choices(words, k=70))}." for _ in range(10)]
        swaps += [(f"part {section} is 57", f"part {section} is 27")] if section % 5 == 0 else []
    paths = write(folder / f"old-{pages}.pdf", old, A4), write(folder / f"new-{pages}.pdf", edited(old, *swaps), LETTER)
    assert len(PdfDocument(paths[0])) >= pages
    return paths


def measure(folder):
    short, long = editions(folder, 60), editions(folder, 600)
    assert [change.kind for change in compare(*short).changes] == ["figure"] * 12
    run, sixty, six_hundred = medians(
        (*CONGRUO, "run", "dtf22", example("dtf22")[0], "--out", folder / "out"),
        *((*_EXPECTING_CHANGES, *CONGRUO, "compare", *paths) for paths in (short, long)),
    )
    yield ratio("Comparing two 60-page PDFs / the example's run", sixty, run, 5)
    yield ratio("Comparing 600 pages / 60 pages", six_hundred, sixty, 15)
