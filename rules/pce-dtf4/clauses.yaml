format: 1
document: dtf04
name: DTF 4 rev. 06 PCE
title: Validity, adequacy and the available guarantee on the PCE
sourced: published
available_from: GME's site, www.mercatoelettrico.org, among the PCE's technical rules

# The marks by which each clause finds its passages in a user's copy. They are digests, and hold no wording.
anchors:
  dtf04/1/basis: 2edf3729d4b4ac95 b50e2011223341dd 68a754ac17fa3e78 4dc8ad2626896417 e4cd4ee50040757f
  dtf04/2/validity: 6f08ca4ed2ef1e86 f68fba4949b35374
  dtf04/2/physical: ba2f3733202db717
  dtf04/2/notify: ba2f3733202db717 1bcd2be93890a16d
  dtf04/2/acknowledgement: 8b794163dc3a7e77 681a8a7db7244dbe
  dtf04/2/web-services: 84d09474b4f151ae-1/2 84d09474b4f151ae-2/2
  dtf04/3/bids: 2cb0aef7a831fb0a 681a3278b724ab15
  dtf04/4/a: a3fad97e455ec471 2ab10c540e95b177
  dtf04/4/b: a3fad97e455ec471 2ab10c54300126ac
  dtf04/4/c: a3fad97e455ec471 c6b1840ba7ac73d4
  dtf04/4/estimate: a3fad97e455ec471
  dtf04/4/i: 6a412cb4d00a0797 98bb7d843746dfdd
  dtf04/4/ii: 6a412cb4d00a0797 98bb245869ba26ac
  dtf04/4/iii: 6a412cb4d00a0797 7153a765bbb32745
  dtf04/4.1/eq1: b0e474e55365fa9a eed8f26c0fc5 96ea2d1110f3d3f8
  dtf04/4.1/eq2: 918d9a1f998aea8b eed85c8d5749 96ea2d1105dd0b08
  dtf04/4.2/updates: >-
    9c80099013a78c42 6b15e621ecf3e822 caf11ae89457c6fc 16f983e995270749 0a68012465aa213d caf11ae87ff54a4d
    10b84053ea177b07
  dtf04/4.2/covered: 2fc8195a02e75c11
  dtf04/4.2/payments: c884f4d360a457af
  dtf04/4.3/forms: 05fe1228e88f55d8 f3fa28228cacf7f5
  dtf04/4.3/banks: 05fe1228e88f55d8
  dtf04/4.3/other-markets: 05fe1228e88f55d8
  dtf04/4.3/eq3: 1aafdcbf54335367 eed819cf70d2 1262110e45aa02b0 f4bad7d969feb651 a26bd7d9325ffed6
  dtf04/4.3/eq4: >-
    131247663dca7c60 eed8cbe10b0b 7832e6eceeabd03f 783241965936ecaf 0e0fb47e5f413f1a c175a8785c0c197a 597acc61804215b3
  dtf04/4.3/shares: 0e0fb47e5f413f1a 2ea7e10f6dea3431
  dtf04/4.4.1/eq5: >-
    582b09907f16e180 eed80234aec4 2308fd7a91bdc501 f2bb57ff5599636a 4042766a43b01393 7ebf9e4eb477950a c783ee9476296dbd
  dtf04/4.4.1/signs: 50b6e49e753eecaf
  dtf04/4.4.1/order: 60128cb8de33cc76
  dtf04/4.4.2/eq6: >-
    c0dad83f0c983f43 eed85b912939 3cca8f2fa2e0893a 0be31c12c2c83293 40e53f2465ef3736 33a873a3f575f94d 4688f78c0c45d092
    8bcd1371d2eab1b9 ca1b7cdd979c067b
  dtf04/4.4.3/eq7: f4f65d39dc222999 eed857a6c69b b0d3d73663e93ba1 3f04c40d97108560
  dtf04/4.4.3/calendar: 63be1cf56d286dda
  dtf04/4.4.3/eq8: 9e7522f4461ddea3 eed8c90d671a 3cca1b154afd4d57 b0d3f4ec5d604afd
  dtf04/5/top-up: 947a55111541378c
  dtf04/5/notice: 3640f918a1670e8a
  dtf04/5/deadline: 3640f918a1670e8a
  dtf04/5/means: cfb2c58d194f206c 40024ace0c0e07cb
  dtf04/5/suspension: e504639dec88d66b

clauses:
  dtf04/1/basis:
    place: §1
    says: Names the articles of the PCE rules that leave these checks to a technical rule.
    not_encoded: It sets no check of its own.
  dtf04/2/validity:
    place: §2
    says: Transactions and confirmations are validated on receipt, and an invalid one is answered with the reason.
  dtf04/2/physical:
    place: §2
    says: Valid requests also face a physical adequacy check.
    not_encoded: The PCE rules define it, and we do not hold them.
  dtf04/2/notify:
    place: §2
    says: The sender hears the outcome; for an adequate confirmation, both parties do.
  dtf04/2/acknowledgement:
    place: §2
    says: The outcome comes as a Functional Acknowledgement that says Accept, or Reject with reasons.
  dtf04/2/web-services:
    place: §§2 and 3
    says: Files can be exchanged through GME's web services.
    not_encoded: We hold neither their description nor GME's schema.
  dtf04/3/bids:
    place: §3
    says: CET bids are validated on receipt too, and acknowledged in the same way.
  dtf04/4/a:
    place: §4 a
    says: The estimated CCT applies to what increases a sell account's net sales.
  dtf04/4/b:
    place: §4 b
    says: The estimated CCT applies to what increases a storage account's net position, on either side.
  dtf04/4/c:
    place: §4 c
    says: The estimated CCT applies to CET purchase bids of a zonal injection portfolio that is tied to a withdrawal account just for its step-down margin.
  dtf04/4/estimate:
    place: §4
    says: The checks use an estimate of the CCT.
    not_encoded: No text that we hold says how it is made, so it is an input.
  dtf04/4/i:
    place: §4 i
    says: The actual CCT applies to CET sales on an injection account.
  dtf04/4/ii:
    place: §4 ii
    says: The actual CCT applies to CET sales and purchases on a storage account.
  dtf04/4/iii:
    place: §4 iii
    says: The actual CCT applies to the CET purchases of §4 c.
  dtf04/4.1/eq1:
    place: §4.1, equation 1
    says: The available amount is the allocated guarantee plus the exposure, which is negative.
  dtf04/4.1/eq2:
    place: §4.1, equation 2
    says: A request of the kinds a to c is adequate if the available amount is not below zero.
  dtf04/4.2/updates:
    place: §4.2
    says: The amount is worked out again on a cancellation, a new estimate, the day-ahead results, a VAT change, a guarantee change or a payment.
  dtf04/4.2/covered:
    place: §4.2, last sentence
    says: A participant is covered while its guarantees suffice, and must otherwise top them up.
  dtf04/4.2/payments:
    place: §4.2, note 1
    says: Only a payment in full frees the guarantee.
  dtf04/4.3/forms:
    place: §4.3, note 2, and §5, note 5
    says: A public administration may post only cash deposits.
  dtf04/4.3/banks:
    place: §4.3, note 2
    says: A bank guarantee must be on first demand and from a bank with a fit rating.
    not_encoded: The snapshot lists the guarantees that GME has accepted.
  dtf04/4.3/other-markets:
    place: §4.3, note 2
    says: Part of a guarantee posted for the electricity or gas market may serve the PCE.
    not_encoded: Those markets' rules say how. The snapshot gives the resulting share.
  dtf04/4.3/eq3:
    place: §4.3, equation 3
    says: The guarantee is the sum of bank guarantees and deposits.
  dtf04/4.3/eq4:
    place: §4.3, equation 4
    says: The PCE gets its share of the guarantee, less a maintenance margin for penalties and late interest.
  dtf04/4.3/shares:
    place: §4.3, equation 4 and note 3
    says: The PCE's share lies between 0 and 1, and the shares of all markets add up to 1.
  dtf04/4.4.1/eq5:
    place: §4.4.1, equation 5
    says: A day's estimated exposure is the net quantity times the estimated CCT, with the VAT of its side, as a debit.
  dtf04/4.4.1/signs:
    place: §4.4.1, note 4
    says: Quantities are signed as is usual on the PCE.
    not_encoded: We do not hold that convention. Each row gives its side, and equation 5 takes only the size of the sum.
  dtf04/4.4.1/order:
    place: §4.4.1, last paragraph
    says: Transactions are checked as they come; CET bids by period and priority.
  dtf04/4.4.2/eq6:
    place: §4.4.2, equation 6
    says: With the day's PUN Index GME out, exposure becomes each accepted quantity times the gap from the index to its zone's price, with VAT.
  dtf04/4.4.3/eq7:
    place: §4.4.3, equation 7
    says: A settlement date's exposure is that of its flow days, plus adjustments.
  dtf04/4.4.3/calendar:
    place: §4.4.3
    says: Each flow day belongs to a weekly settlement date.
    not_encoded: We do not hold the settlement calendar, so each day's date is an input.
  dtf04/4.4.3/eq8:
    place: §4.4.3, equation 8
    says: The overall exposure adds up only the settlement dates in debit.
  dtf04/5/top-up:
    place: §5
    says: A participant whose guarantee falls short is asked for the least amount that covers it.
  dtf04/5/notice:
    place: §5, second paragraph
    says: The time to top up runs from when GME's request is received, in working days.
  dtf04/5/deadline:
    place: §5
    says: A top-up is due at a set time on the third working day after GME's request is received.
  dtf04/5/means:
    place: §5
    says: A top-up is an urgent transfer from the participant's known account, or a new or extended bank guarantee.
    not_encoded: How the money arrives changes no figure; a new guarantee is a new snapshot.
  dtf04/5/suspension:
    place: §5, last sentence
    says: A participant that has not topped up by the deadline is suspended.

  # What DTF 4 does not state, and we assume.
  dtf04/assumption/moment:
    sourced: assumption
    place: a snapshot is the state at one instant
    says: A request that came after the instant judged plays no part, even if it is marked as registered.
  dtf04/assumption/grounds:
    sourced: assumption
    place: what makes a request invalid
    says: The text lists no grounds. We take those that a snapshot can show, which are an unknown account, day or period, and a quantity that is not above zero.
  dtf04/assumption/whole-requests:
    sourced: assumption
    place: a request is judged whole
    says: A request is all the rows with its name. They agree in kind, participant, status and time, and are accepted or rejected together.
  dtf04/assumption/day-closed:
    sourced: assumption
    place: a day closes with the MGP's results, or for a bid with its gate
    says: >-
      The text sets no last moment for a request. We take it to be the MGP's final results for its flow day.
      For a CET bid we take the MGP's close, after which the bid can no longer enter the auction.
  dtf04/assumption/windows:
    sourced: assumption
    place: requests have windows
    says: >-
      GME's site used to give the times at which transactions and CET bids are taken. We hold no current text,
      so a request outside those times is judged as usual, with a warning.
  dtf04/assumption/no-reaching-back:
    sourced: assumption
    place: a revision does not reach back
    says: >-
      A notice keeps the deadline that the revision in force gave when it was received. A request that was sent under
      an earlier revision is not judged by a later one. Our copy of rev. 06 is undated, so it also stands for the days
      before the one from which we assume it.
  dtf04/assumption/booked:
    sourced: assumption
    place: money counts from the day that it is booked
    says: A payment or an adjustment that is booked after the date of the instant judged does not exist yet.
  dtf04/assumption/payment-ahead:
    sourced: assumption
    place: a payment in advance frees nothing
    says: >-
      The payments of note 1 settle a CCT that has been valued. We count them only once the timetable has reached
      the MGP's final results for every listed day of their settlement date.
  dtf04/assumption/one-estimate:
    sourced: assumption
    place: one estimated CCT serves a whole day
    says: Equation 5 indexes the estimate by day and by proposal, though its legend names only the day. We take one figure for each flow day.
  dtf04/assumption/overtaken:
    sourced: assumption
    place: a request that the results overtook is not judged
    says: GME judged it on the estimate. Once its day's exposure is actual, a snapshot cannot tell what the answer was.
  dtf04/assumption/to-post:
    sourced: assumption
    place: the earlier verdicts stand
    says: The text names an amount to post only for a participant that is short. We work out the same for a rejected request, as if a larger guarantee changed no earlier verdict.
  dtf04/assumption/order:
    sourced: assumption
    place: CET bids wait for the transactions
    says: >-
      Transactions and confirmations go first, by time and then row. CET bids follow, by day, period, priority (the
      lowest first, an empty one last), time and row. A bid of many rows takes the place of its earliest.
  dtf04/assumption/validity:
    sourced: assumption
    place: a guarantee counts only while valid
    says: Equation 3 has no dates. We count a bank guarantee or a deposit from its first day to its last, both included, by the date of the instant judged.
  dtf04/assumption/energy:
    sourced: assumption
    place: MW are multiplied by hours
    says: Equations 5 and 6 multiply MW by EUR/MWh. We also multiply by the period's length in hours.
  dtf04/assumption/periods:
    sourced: assumption
    place: periods last 15, 30 or 60 minutes
    says: >-
      The text leaves periods to DTF 13 PCE, which we do not hold. We count them from midnight. A row with a longer
      period than its day's stands for each period that it covers, and one with a shorter period is refused.
  dtf04/assumption/pending:
    sourced: assumption
    place: an unconfirmed transaction offsets nothing
    says: >-
      Confirmations and registered transactions offset each other. An accepted transaction still awaits its counterparty,
      so it only adds to its own side. A confirmation is the counterparty's own row, and does not alter the transaction that it answers.
  dtf04/assumption/estimate:
    sourced: assumption
    place: the estimated CCT is not negative
    says: Under equation 5 a negative estimate would turn exposure into credit, so we refuse it.
  dtf04/assumption/index-known:
    sourced: assumption
    place: the index is known with the MGP's results
    says: The text gives no time. We take the index as known once the snapshot holds it, and not before the earliest time of the MGP's final results.
  dtf04/assumption/missing-results:
    sourced: assumption
    place: missing prices or schedules are pointed out
    says: A day with no index keeps its estimate, and an account with no schedule has no actual exposure. We warn of both, and refuse an actual day with no table of schedules.
  dtf04/assumption/earliest-notice:
    sourced: assumption
    place: the earliest open notice sets the deadline
    says: The text speaks of one request to top up. Of several, we take the earliest that has been received and is not yet cured.
  dtf04/assumption/suspension:
    sourced: assumption
    place: a suspension changes no verdict
    says: The text gives neither the effects nor the end of a suspension. We judge requests as usual, end it once the participant is covered, and warn of both.
  dtf04/assumption/sound-data:
    sourced: assumption
    place: impossible data is refused
    says: VAT lies between 0 and 1. No guarantee, payment or schedule is negative. A registered request was a valid one.
  dtf04/assumption/whole-days:
    sourced: assumption
    place: periods should fit their day
    says: Periods that run from 1 to where another kind of day would end were probably numbered for that day. We refuse such prices, zone by zone.
