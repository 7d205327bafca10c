format: 1
document: act
name: Act
sourced: published
clauses:
  act/1: {place: §1, says: A late book is fined.}
  act/2: {place: §2, says: A fine has a cap.}
  act/3: {place: §3, says: Appeals., not_encoded: They are heard in person.}
  act/annex: {place: Annex, says: The shortest delays of a day are pardoned in turn.}
