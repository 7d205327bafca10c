# §4.3: the guarantee that counts for the PCE.

parameters:
  maintenance_margin: {cites: dtf04/4.3/eq4, value: 3%, says: "MM: 1% for the penalty and 2% for late interest."}

inputs:
  guarantees:
    says: Bank guarantees and cash deposits.
    aliases: [garanzie]
    columns:
      participant: shared
      kind: {type: text, codes: {bank: [fideiussione], deposit: [deposito]}, aliases: [tipo]}
      amount:
        like: amount
        limits: {code: negative_guarantee, cites: dtf04/assumption/sound-data, at_least: 0, message: A guarantee cannot be negative.}
      valid_from: {type: date, optional: yes, aliases: [valida dal]}
      valid_to: {type: date, optional: yes, aliases: [valida al, valid until, expiry, scadenza]}
    links:
      participant: {one: participants, required: yes}

rules:
  guarantees:
    form:
      value: if kind = "bank" then "bank guarantee" else "deposit"
    excluded:
      cites: [dtf04/4.3/forms, dtf04/assumption/validity]
      says: Why a guarantee does not count.
      first:
        public_administration:
          cites: dtf04/4.3/forms
          when: kind = "bank" and participant.public_administration
        not_yet_valid:
          cites: dtf04/assumption/validity
          when: valid_from is known and date_of(now) < valid_from
        expired:
          cites: dtf04/assumption/validity
          when: valid_to is known and date_of(now) > valid_to

  participants:
    guarantee:
      cites: dtf04/4.3/eq3
      says: G, the bank guarantees (F) and deposits (D) together.
      unit: EUR
      value: sum(guarantees.amount where guarantees.excluded is missing)
    allocated:
      cites: dtf04/4.3/eq4
      says: G(PCE), what is left of G after the PCE's share and the maintenance margin.
      unit: EUR
      value: guarantee * pce_share * (1 - maintenance_margin)

refusals:
  shares_do_not_total:
    cites: dtf04/4.3/shares
    each: participants
    when: other_shares is known and pce_share + other_shares != 1
    column: other_shares
    message: The shares of {participant} add up to {pce_share + other_shares}, not to 1.

warnings:
  guarantee_not_counted:
    cites: [dtf04/assumption/validity, dtf04/4.3/forms]
    each: guarantees
    when: excluded is known
    message: "The {form} of {amount} that {participant} has in row {row} does not count: {excluded}."
