format: 1
document: dtf22
name: DTF 22 MPE
title: Validity and adequacy of nominations (21 September 2021)
available_from: GME's site, www.mercatoelettrico.org, among the electricity market's technical rules
sourced: published

clauses:
  dtf22/1/validity:
    place: §1
    says: A request to register a nomination may be invalid, and its sender is then told why.
  dtf22/1/margins:
    place: §1(a)
    says: A nomination is moved down or up until it suits its unit's margins.
  dtf22/1/position:
    place: §1(b)
    says: A portfolio's nominations are corrected to fit its position, with each unit's margins still kept.
  dtf22/1/further:
    place: §1(c)
    says: Other criteria may apply, among them Terna's feasibility intervals.
  dtf22/2/checks:
    place: §2
    says: The adequacy checks run when DTF 03 says, on the criteria of this section.
  dtf22/2/terms:
    place: §2, definitions
    says: Injection is a positive nomination and a negative position. Margins are per unit and hour, positions per portfolio and hour.
  dtf22/2/zero:
    place: §2, note 1
    says: A unit with nothing registered counts as nominating zero.
  dtf22/2/margins:
    place: §2, margins
    says: A nomination must lie between its two margins, a range that always takes in zero; outside it, it is set to the margin.
  dtf22/2/sign:
    place: §2, sign
    says: The portfolio's total must be opposite in sign to its position, and zero where the position is.
  dtf22/2/zero-total:
    place: §2, note 2
    says: A total of zero suits any position.
  dtf22/2/sign-injection:
    place: §2, sign, first case
    says: Against a purchase position, a net injection is cut until the total is zero.
  dtf22/2/sign-withdrawal:
    place: §2, sign, second case
    says: Against a sale position, a net withdrawal is cut until the total is zero.
  dtf22/2/sign-none:
    place: §2, sign, third case
    says: With a zero position, the larger side is cut until the total is zero.
  dtf22/2/insufficient:
    place: §2, sign, all cases
    says: Where those cuts cannot reach zero, GME stops there.
  dtf22/2/size:
    place: §2, size
    says: The total may not be larger than the position in absolute value; an excess is cut.
  dtf22/2/order:
    place: §2, order
    says: Cuts fall on the newest registration first and work back in time.
  dtf22/2/stretch:
    place: §2, negative margins, note 3
    says: Last, a nomination is enlarged to meet a negative margin, which arises from a feasibility interval.
  dtf22/2/overshoot:
    place: §2, negative margins
    says: After that the total may be larger than the position.
  dtf22/2/original:
    place: §2, last paragraph, note 4
    says: Each check starts from what the participant last registered or revoked, never from an earlier correction.
  dtf22/2/times:
    place: §2, note 4
    says: The example shows a check in the late afternoon of the day before, and a last one shortly after the hour's trading ends.
