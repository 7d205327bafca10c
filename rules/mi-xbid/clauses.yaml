format: 1
document: consultation
name: GME consultation 02/2020
title: Joining the Italian market to the single intraday coupling
available_from: GME's site, www.mercatoelettrico.org, among its consultations
sourced: proposal

# The marks by which each clause finds its passages in a user's copy. They are digests, and hold no wording.
anchors:
  consultation/1/introduction: a2dcc5fc
  consultation/2/framework: 4024af704623a589
  consultation/3/hourly: fbdc8195b0dcaf26 93cd67a927b61b3e
  consultation/3/mgp: 3cd392ca2393e725
  consultation/3/mi1: 0475422e81a28158
  consultation/3/auctions-open: c603e3e3c095f265 22968045d482c794
  consultation/3/xbid-open: 7033886c7dd01a70
  consultation/3/mi2: de39e77f42f6752a
  consultation/3/evening-pause: 53851b7d3fdd6059 feba886c8c70fd32 f1ffae9a9a238bf6
  consultation/3/xbid-close: 6dc2c376a04200d6
  consultation/3/mi3: b8c882a6331f752a
  consultation/3/morning-pause: 0d261b7d2db35ae4 bd8e8eff7d77cd5a
  consultation/3/late-results: 7033886c7dd01a70 feba886c8c70fd32 bd8e8eff7d77cd5a
  consultation/3/borders: >-
    53a747d5aa62d126 75911a44bf5b12b0 4b081e5ab5da80fd 22968045d482c794 d9ee938b938bca1e be2d26fcf9d4d8f5-1/2
  consultation/4/auctions: 6931e3f434a0a702
  consultation/4/matching: 02ead3c4961bf867 f2fd4cb43329e1d3 090a72ba037fc0f2
  consultation/4.1/zones: b2a9e818fbb77348 3ebe04f54e9ed138
  consultation/4.1/books: 87c92bf74a8d94b6 cb507d61fa04336f-1/3 746a76cde4fa069c
  consultation/4.1/box-1: >-
    f8b4ef389a0469ee f5caa9f56e7e59d9 6ef1909549338804 d0ddd0f9e7ae1485 b454e79ae4b9e4b9 b239112d8032acec
  consultation/4.1/anonymity: 740947ba9ff41f13
  consultation/4.2/choice: 749fcd0df821c79b 13123bc5708b746e
  consultation/4.2/portfolio: 8a569737595e0417 b4972f74e0e8f170
  consultation/4.2/consumption-units: 04e985fe3ec9ce58 eec6f7d4f7f98978 458593fa20f9dd2e
  consultation/4.2/proxy: bd6b85ef0d18eef4
  consultation/4.2/auction-proxies: bd6b85ef0d18eef4 582b5eb5b851dbe2
  consultation/4.3/entitled: 6e56a90c31fd6bd7 24b14dfd98f5d755 3a3bf860cd78ceec-1/2 97fdf860cd78ceec
  consultation/4.3/unit-margins: >-
    3d5e239536bb7267 d77dee8f62194e83 89f38bd8553cb377 e5288efb553cb377 caa5317bd7ebc672 de80a550782b84b1
    3385e38fec2281e6 761472f1b75c4c03 45b4369122f08900 3385b41977268bcf
  consultation/4.3/no-step-up: 761472f1b75c4c03
  consultation/4.3/no-step-down: 45b4369122f08900
  consultation/4.3/consumption-margin: de80a550782b84b1 8453cd84f94737e7
  consultation/4.3/admitted: c0dacb770bec3f5d
  consultation/4.3/sale-check: c0dacb770bec3f5d e24e09f9307514d8
  consultation/4.3/purchase-check: c0dacb770bec3f5d 9b13c6f0ef427a88
  consultation/4.3/updates: 7d0eda13b1f5553e
  consultation/4.3/auction-margins: eaca223cffcd70d2 24408ef4b00e9a90 e2c5426e596de024
  consultation/4.3/self-match: 65e54fa9c6f2a505 cb50bc43fa04209d bc43669a248fdf48
  consultation/4.3/allowed-match: 31d0b651541fea51 8733d80822efedb7 cb50d230a0ba336f cb50e11d5abec6f8
  consultation/4.3/position: e35117b7fa332b67 55265b31a212d204 81badfcb9ac8eab2
  consultation/4.4/platform: 28227ca130b493f2 411f51d3df9f9229
  consultation/4.4/entitled: fcc4bb3a6ecabb3a
  consultation/4.4/no-consumption-units: 247280cedd8fd7e3
  consultation/4.4/basis: 247280cedd8fd7e3 397dc07c5a8c15ec
  consultation/4.4/deadline: bfca985a2a55f683 f9485e0a0d1cf298
  consultation/4.4/opening: 8daa953e4aa03643
  consultation/4.4/terna: f9485e0a0d1cf298 e4cee6903a86404a 8bcd8cb23fd00360
  consultation/4.4/feasibility: 3362b8419f84816a 6040dfd86e8f8df3 5d94074acc796909
  consultation/4.4/earliest-check: 2c9a3f40784298bd
  consultation/4.4/margins: 8b7918deae896ef3 123156f6cdc33935
  consultation/4.4/position: 8b7918deae896ef3 2ce954b1952ae1ef 3571130b03d3721d
  consultation/4.4/limits-first: 55d6b88bdc6f5f09
  consultation/4.4/order: 55d6b88bdc6f5f09
  consultation/4.4/file-order: f8ba13fbf61e27fa
  consultation/4.4/opposite-signs: 1b466a6eaa98b013 21c480cad426bc89
  consultation/4.5/imbalance: 17b1502099fdb970 68a3dccf9a2a1b3c
  consultation/4.5/side: >-
    19a976f5cd83d82e da2fae2a56c82c20 da2f2ba8486af4b8 19a976f5cd8365c5 da2f2ba8486a2c20 1a75ae2af4b861aa
    27a652227a04d652 459a0b8c9d098593 5c1c3db08fe0487d e56af8bf710f0e07 3666f8bf710f0e07
  consultation/4.5/attribution: "6e51679278b1193e"
  consultation/4.5/sales-cap: 928592ddb819e2d6
  consultation/4.5/value: 05feab51a90ab2fb 03c7f22489e6244e
  consultation/5/netting: db14511e685f33b1 79830dc3279731b9
  consultation/5/purchases: 6640d316fef347c2 7b5452cc56e44306 beec4d9c1dc65d0a
  consultation/5/sales: 634c13bbf4728b49 4934af733b3618c5 0275aa945b797272
  consultation/5/reserve: 7de5d8a013526b5e
  consultation/5/no-prior-check: 77bc2f322e8899ce
  consultation/5/imbalances: bf4e86f7979fd0bc
  consultation/6/price-limits: fd12e39a329f3872 516374de1ad91b5a 662652e6616bdcfd
  consultation/6/auction-limits: 662652e6616bdcfd
  consultation/6/mgp-limits: c9ab3e8958515597
  consultation/7/next-steps: cd62fbf41c3a-2/2

clauses:
  consultation/1/introduction:
    place: §1
    says: Why GME consults, and how to send comments.
    not_encoded: It proposes no rule.
  consultation/2/framework:
    place: §2
    says: The European and national decisions that lead to the proposal.
    not_encoded: It is background.
  consultation/3/hourly:
    place: §3
    says: Auctions alternate with continuous trading, and all products are single hours.
  consultation/3/mgp:
    place: §3
    says: The day-ahead market keeps its times.
    not_encoded: The consultation does not state them.
  consultation/3/mi1:
    place: §3, MI1
    says: The first auction covers the whole day, with a close and a deadline for results.
  consultation/3/auctions-open:
    place: §3, notes 6 and 10
    says: The first two auctions take offers once the day-ahead results are out.
    not_encoded: No time is given, so their opening is not checked.
  consultation/3/xbid-open:
    place: §3, at 15:30 on D-1
    says: Continuous trading opens for the whole day after the first auction.
  consultation/3/mi2:
    place: §3, MI2
    says: The second auction covers the whole day, with a close and a deadline for results.
  consultation/3/evening-pause:
    place: §3, from 21:45 on D-1, and note 13
    says: Continuous trading pauses from a quarter of an hour before the second auction until its results.
  consultation/3/xbid-close:
    place: §3, from 23:00 on D-1
    says: Each hour trades until an hour before it starts.
  consultation/3/mi3:
    place: §3, MI3
    says: The third auction covers the last twelve hours, with a close and a deadline for results.
  consultation/3/morning-pause:
    place: §3, from 09:45 on D
    says: The last twelve hours pause from a quarter of an hour before the third auction until its results.
  consultation/3/late-results:
    place: §3
    says: Trading never resumes before the auction's results are published.
    not_encoded: The timetable assumes that results come on time.
  consultation/3/borders:
    place: §3, notes 7 to 12
    says: Which borders join the auctions, and how capacity passes between them and XBID.
    not_encoded: The grid operators allocate capacity; here it is an input.
  consultation/4/auctions:
    place: §4
    says: The intraday auctions keep their way of trading; only their number and times change.
    not_encoded: Their times are in the timetable. How they check offers is in texts that we do not hold.
  consultation/4/matching:
    place: §4
    says: XBID matches offers by price and time, along routes that have capacity.
    not_encoded: Matching is XBID's. Matched offers and the flows that they cause are inputs.
  consultation/4.1/zones:
    place: §4.1, note 18
    says: Continuous trading has the auctions' zones. Virtual foreign units lie in virtual zones, which never split from their neighbours.
    not_encoded: Each unit's zone and the capacities between zones are inputs.
  consultation/4.1/books:
    place: §4.1
    says: Each zone has a book, with its own offers and those of other zones that capacity lets it reach.
  consultation/4.1/box-1:
    place: §4.1, Box 1
    says: A trade uses capacity one way and frees as much the other way, and the books follow.
  consultation/4.1/anonymity:
    place: §4.1
    says: A book hides who made an offer and in which zone, except from its owner.
    not_encoded: It concerns GME's screens, and changes no outcome.
  consultation/4.2/choice:
    place: §4.2, paragraph with note 20
    says: Each offer is made either for one unit or for the zonal portfolio.
  consultation/4.2/portfolio:
    place: §4.2, note 21
    says: A participant has a portfolio in each zone, of its units that are priced by zone. Foreign units lie in zones of their own.
  consultation/4.2/consumption-units:
    place: §4.2, and note 26 in §4.3
    says: Consumption units are in no portfolio, and trade one by one.
  consultation/4.2/proxy:
    place: §4.2, last paragraph
    says: A unit is its dispatching user's, unless one proxy has taken it over.
  consultation/4.2/auction-proxies:
    place: §4.2, note 22
    says: A proxy for the auctions does not serve for continuous trading, nor the reverse.
    not_encoded: The snapshot names only the proxy for continuous trading.
  consultation/4.3/entitled:
    place: §4.3, first list
    says: A participant offers, zone by zone, for its portfolio or for a unit that it holds there.
  consultation/4.3/unit-margins:
    place: §4.3, second list, notes 27 to 30
    says: A unit's margins are Terna's, moved by what it has already sold or bought.
  consultation/4.3/no-step-up:
    place: §4.3, note 28
    says: Terna gives a UC or a UCV no step-up margin, so it can only sell back what it has bought.
  consultation/4.3/no-step-down:
    place: §4.3, note 29
    says: Terna gives a UP or a UPV no step-down margin, so it can only buy back what it has sold.
  consultation/4.3/consumption-margin:
    place: §4.3, note 31
    says: A consumption unit's step-down margin comes from GME's auction platform, where its holder may change it.
  consultation/4.3/admitted:
    place: §4.3, opening of the third list
    says: Each offer is checked, and reaches the book only if it passes.
  consultation/4.3/sale-check:
    place: §4.3, third list, first item
    says: A sale must fit in the step-up margin, after trades and unmatched sales on the same unit or portfolio.
  consultation/4.3/purchase-check:
    place: §4.3, third list, second item
    says: A purchase must fit in the step-down margin, after trades and unmatched purchases on the same unit or portfolio.
  consultation/4.3/updates:
    place: §4.3
    says: Terna and the later auctions update the margins while trading goes on.
    not_encoded: An update is a new snapshot.
  consultation/4.3/auction-margins:
    place: §4.3, on MI2 and MI3
    says: >-
      In the second and third auctions, a unit's margins allow for its own continuous trades and not for its portfolio's.
      Afterwards, the margins allow for what the auction traded.
  consultation/4.3/self-match:
    place: §4.3, the matches prohibited
    says: One participant's offers may not match within one portfolio or one unit.
  consultation/4.3/allowed-match:
    place: §4.3, the matches allowed
    says: One participant's offers may match across zones, between two consumption units, or between one and the portfolio.
  consultation/4.3/position:
    place: §4.3, last paragraph
    says: Trades on a unit change its schedule; trades on a portfolio make the position to be nominated.
  consultation/4.4/platform:
    place: §4.4, first paragraph, note 33
    says: GME runs a platform on which a portfolio's position is spread over its units.
    not_encoded: It introduces the platform, whose checks are the clauses that follow.
  consultation/4.4/entitled:
    place: §4.4, third paragraph
    says: Whoever may offer for a unit may nominate it.
  consultation/4.4/no-consumption-units:
    place: §4.4, paragraph after the first list
    says: Consumption units cannot be nominated.
  consultation/4.4/basis:
    place: §4.4, paragraph after the first list, and note 43
    says: A nomination adds to the unit's schedule, and its margins are net of that schedule.
  consultation/4.4/deadline:
    place: §4.4, at notes 36 and 37
    says: Nominations close a set time ahead of each hour, and are then checked. Earlier figures are provisional.
  consultation/4.4/opening:
    place: §4.4, note 36
    says: The platform opens some hours ahead.
    not_encoded: No time is given, so the opening is not checked.
  consultation/4.4/terna:
    place: §4.4, notes 37 and 38
    says: GME may pass provisional nominations to Terna, which meanwhile runs the MSD and announces its results.
    not_encoded: Terna's rules govern that. What the MSD decides is an input.
  consultation/4.4/feasibility:
    place: §4.4, notes 39 and 41
    says: Terna's feasibility interval bounds a unit's whole schedule, and narrows its margins.
  consultation/4.4/earliest-check:
    place: §4.4, note 42
    says: Before a certain hour only formal checks are made.
    not_encoded: The note does not say on which day, and it does not change the definitive outcome.
  consultation/4.4/margins:
    place: §4.4, second list, first item
    says: A nomination is moved down or up to suit its margins and feasibility interval.
  consultation/4.4/position:
    place: §4.4, second list, second item, note 44
    says: Nominations are cut to the position, but never past a unit's limits, even if the total stays too large.
  consultation/4.4/limits-first:
    place: §4.4, paragraph with note 45
    says: The units' limits are applied before the position.
  consultation/4.4/order:
    place: §4.4, sentence with note 45
    says: Cuts could fall on the earlier nominations first.
  consultation/4.4/file-order:
    place: §4.4, note 45
    says: Within one file, the rows' order counts.
  consultation/4.4/opposite-signs:
    place: §4.4, note 46
    says: Injections and withdrawals may offset each other, even with a zero position; only their sum is checked.
  consultation/4.5/imbalance:
    place: §4.5
    says: The gap between a position and its corrected nominations is a trade with GME.
  consultation/4.5/side:
    place: §4.5, notes 47 to 51
    says: Too little injection or too much withdrawal is a purchase; the reverse is a sale.
  consultation/4.5/attribution:
    place: §4.5, paragraph with note 52
    says: An imbalance is the participant's, unless it is a debt that its guarantee does not cover; then Terna takes it and claims from the dispatching user.
  consultation/4.5/sales-cap:
    place: §4.5, note 52
    says: The checks on offers keep a participant from selling more than the step-up margins of its portfolio's units together.
  consultation/4.5/value:
    place: §4.5, last paragraph, and note 53
    says: An imbalance is valued at the zone's imbalance price, which the regulator is to define.
  consultation/5/netting:
    place: §5
    says: MI-XBID's debts and credits are netted, invoiced and settled with the other spot markets.
    not_encoded: Settlement is defined in texts that we do not hold.
  consultation/5/purchases:
    place: §5, third and fifth paragraphs, note 56
    says: >-
      A purchase offer's whole value, with VAT, must be covered by the guarantee. The section exempts one at a
      negative price, and its note does not.
  consultation/5/sales:
    place: §5, fourth paragraph
    says: A sale needs cover only at a negative price, or on a consumption unit at a price under the non-arbitrage fee.
  consultation/5/reserve:
    place: §5, note 57
    says: The participant sets aside guarantee for one flow day.
  consultation/5/no-prior-check:
    place: §5
    says: Imbalances come too late to be checked against the guarantee beforehand.
    not_encoded: It sets no check. They are tested afterwards, under the next clause.
  consultation/5/imbalances:
    place: §5, last paragraph
    says: A purchase imbalance that the guarantee does not cover goes to Terna.
  consultation/6/price-limits:
    place: §6
    says: Continuous offers may be priced below zero, within the European limits.
  consultation/6/auction-limits:
    place: §6
    says: The intraday auctions get the same price limits.
    not_encoded: Offers to the auctions are not checked here.
  consultation/6/mgp-limits:
    place: §6
    says: The day-ahead market's lowest offer price would become negative too.
    not_encoded: Day-ahead offers are outside these rule sets.
  consultation/7/next-steps:
    place: §7
    says: What must happen before the launch.
    not_encoded: It proposes no rule.

  # What the consultation does not state.
  consultation/assumption/positive-quantity:
    sourced: assumption
    place: an offer's quantity is above zero
    says: The text sets no least quantity. We reject an offer of zero or less, since its side gives the direction.
  consultation/assumption/own-portfolio:
    sourced: assumption
    place: a unit may not match its own portfolio
    says: §4.3 bans matches within one portfolio and within one unit. We also ban one between a unit and the portfolio that holds it.
  consultation/assumption/no-limits:
    sourced: assumption
    place: a unit with no limits has no margin
    says: Where the snapshot has no limits for a unit and hour, we take both its margins as zero.
  consultation/assumption/later-offers:
    sourced: assumption
    place: an offer made after the snapshot's time does not count
    says: We leave it out even if the snapshot shows it as resting or matched.
  consultation/assumption/sale-cover:
    sourced: assumption
    place: a sale needs cover for what the seller would pay
    says: >-
      §5 says which sales are checked, and not for how much. We take the negative price, or the fee less the price,
      or the larger where both apply, with VAT.
  consultation/assumption/no-fee:
    sourced: assumption
    place: no fee where none is given
    says: A sale on a consumption unit that gives no non-arbitrage fee is checked as if there were none.
  consultation/assumption/no-credit:
    sourced: assumption
    place: trades keep their guarantee and earn no credit
    says: >-
      The text does not say how the reserved guarantee moves during the day. Matched and resting offers have used
      their part, whatever their times, and a sale adds nothing to it.
  consultation/assumption/one-day:
    sourced: assumption
    place: a snapshot holds one flow day
    says: Note 57 reserves guarantee day by day, and a snapshot gives each participant one amount. We refuse one with several days.
  consultation/assumption/no-capacity:
    sourced: assumption
    place: no capacity where none is given
    says: Routing through third zones is XBID's, so we take the capacities given to allow for it, and look for no other route.
  consultation/assumption/imbalance-cover:
    sourced: assumption
    place: imbalances are covered hour by hour, with VAT
    says: >-
      The text gives imbalances no order and does not mention their VAT. We test them after the offers, by hour and
      then by row, each whole and with VAT.
  consultation/assumption/sound-data:
    sourced: assumption
    place: impossible data stops the run
    says: >-
      We refuse a negative guarantee, capacity or flow, a capacity or flow within one zone, VAT outside 0 to 100%,
      a feasibility interval that ends before it starts, and a resting or matched offer that could not have been accepted.
  consultation/assumption/unusual-data:
    sourced: assumption
    place: unusual data may be a slip
    says: We warn where most signs are the unusual ones. No outcome changes.
