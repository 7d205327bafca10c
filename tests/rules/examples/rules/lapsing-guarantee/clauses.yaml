format: 1
document: lapsing-guarantee
name: Guarantees (an example)
sourced: proposal
clauses:
  lapsing-guarantee/lapse: {place: §1, says: A guarantee lapses at the end of the second month after delivery.}
