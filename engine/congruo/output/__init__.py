"""A run as a summary, as files and as a workbook, written whole or not at all."""
