"""The report of a run and the book of the rules, each as one page."""
