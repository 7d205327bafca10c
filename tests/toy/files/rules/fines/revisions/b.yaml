format: 1
revision: b
amends: a
in_force: {from: 2022-01-01}
sourced: published
parameters:
  cap: {cites: act/2, value: 20 EUR}
