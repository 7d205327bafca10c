format: 1
document: ramp
name: Example ramp code
sourced: proposal
clauses:
  ramp/1: {place: §1, says: From one hour to the next a unit's output moves by no more than its ramp.}
  ramp/2: {place: §2, says: The output that a unit misses is added up through the day.}
