"""What files cost: Italian CSV against clean, a long history against a day, and a small run."""

import polars as pl

from tests.benchmarks.harness import CONGRUO, Figure, cost, medians, ratio
from tests.benchmarks.national import write_national

DAYS = 15
HEADERS = {"unit": "Unità", "flow_day": "Giorno", "period": "Periodo", "quantity": "Quantità"}
NUMBERS = ("quantity", "step_up", "step_down", "position")


def write_italian(clean, folder):
    """The same tables as Italian Excel saves them."""
    folder.mkdir()
    for path in clean.iterdir():
        table = pl.read_csv(path, infer_schema=False)
        table = table.with_columns(
            pl.col("^flow_day$").str.to_date().dt.to_string("%d/%m/%Y"),
            pl.col("^registered_at$").str.to_datetime().dt.to_string("%d/%m/%Y %H.%M.%S"),
            pl.col(f"^({'|'.join(NUMBERS)})$").str.replace(r"\.", ",").str.replace(r"(\d)(\d{3},)", "$1.$2"),
        )
        text = table.rename(HEADERS, strict=False).write_csv(separator=";", line_terminator="\r\n")
        (folder / path.name).write_bytes(text.encode("cp1252"))
    return folder


def measure(folder):
    def run(snapshot):
        return (*CONGRUO, "run", "dtf22", snapshot, "--out", folder / f"{snapshot.name}-out")

    day = write_national(folder / "files-day")
    clean, italian = medians(run(day), run(write_italian(day, folder / "files-italian")))
    for path in (folder / "files-day-out").glob("*.csv"):
        assert path.read_bytes() == (folder / "files-italian-out" / path.name).read_bytes()
    yield ratio("A national day as Italian CSV, against clean CSV", italian, clean, 1.5)

    history = cost(*run(write_national(folder / "files-history", DAYS)))
    yield ratio(f"{DAYS} national days, against one", history, clean, 17)
    yield Figure(f"{DAYS} national days, peak MiB", history.mib, 2048)
