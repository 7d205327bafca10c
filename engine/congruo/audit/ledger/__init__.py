"""A ledger: a folder of records, chained by digest, with each day's figures beside its record."""
