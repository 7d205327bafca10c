format: 1
document: tariff
name: Tariff
sourced: published
clauses:
  tariff/1: {place: §1, says: The rate.}
