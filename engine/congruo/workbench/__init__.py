"""`congruo serve`: the workbench in a browser, and the API for programs."""
