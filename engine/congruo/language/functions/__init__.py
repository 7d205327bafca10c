"""The functions of the language: for each its signature, row form and column form."""

from congruo.language.functions import dates, numbers, texts, times  # noqa: F401 (each adds to the table)
from congruo.language.functions.table import FUNCTIONS as FUNCTIONS
