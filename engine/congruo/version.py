"""This release's number. Raise it whenever a result is corrected: records are told apart by it."""

VERSION = "0.3.0"
