format: 1
retired:
  - {revision: b, entry: parameters.cap, why: The cap was doubled.}
