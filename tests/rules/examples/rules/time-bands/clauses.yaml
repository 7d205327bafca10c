format: 1
document: time-bands
name: Time bands (an example)
sourced: reconstructed
clauses:
  time-bands/bands: {place: §1, says: "Each hour is in F1, F2 or F3."}
  time-bands/means: {place: §2, says: Each band has a mean price for each month.}
