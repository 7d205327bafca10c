format: 1
document: cuts
name: Example congestion code
sourced: proposal
clauses:
  cuts/1: {place: §1, says: What a line cannot carry is cut from its users in proportion to their requests.}
  cuts/2: {place: §2, says: A cut is paid for at a rate that rises with its size.}
  cuts/3: {place: §3, says: A small cut costs nothing.}
