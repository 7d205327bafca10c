format: 1
document: dtf22
name: DTF 22 MPE
title: Validity and adequacy of nominations (21 September 2021)
available_from: GME's site, www.mercatoelettrico.org, among the electricity market's technical rules
sourced: published

# §2 has no subheadings. Its checks are counted by their inequalities: the first follows the list of terms, the second
# carries note 2 and a list of three remedies, the third compares two absolute values, and the last carries note 3.
clauses:
  dtf22/1/validity:
    place: §1, first paragraph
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
    place: §2, first two paragraphs
    says: The adequacy checks run when DTF 03 says, on the criteria of this section.
  dtf22/2/terms:
    place: §2, list of terms
    says: Injection is a positive nomination and a negative position. Margins are per unit and hour, positions per portfolio and hour.
  dtf22/2/zero:
    place: §2, note 1
    says: A unit with nothing registered counts as nominating zero.
  dtf22/2/margins:
    place: §2, first check
    says: A nomination must lie between its two margins, a range that always takes in zero; outside it, it is set to the margin.
  dtf22/2/sign:
    place: §2, second check
    says: The portfolio's total must be opposite in sign to its position, and zero where the position is.
  dtf22/2/zero-total:
    place: §2, note 2
    says: A total of zero suits any position.
  dtf22/2/sign-injection:
    place: §2, second check, first remedy
    says: Against a purchase position, a net injection is cut until the total is zero.
  dtf22/2/sign-withdrawal:
    place: §2, second check, second remedy
    says: Against a sale position, a net withdrawal is cut until the total is zero.
  dtf22/2/sign-none:
    place: §2, second check, third remedy
    says: With a zero position, the larger side is cut until the total is zero.
  dtf22/2/insufficient:
    place: §2, second check, end of each remedy
    says: Where those cuts cannot reach zero, GME stops there.
  dtf22/2/size:
    place: §2, third check
    says: The total may not be larger than the position in absolute value; an excess is cut.
  dtf22/2/order:
    place: §2, paragraph before the last check
    says: Cuts fall on the newest registration first and work back in time.
  dtf22/2/stretch:
    place: §2, last check, note 3
    says: Last, a nomination is enlarged to meet a negative margin, which arises from a feasibility interval.
  dtf22/2/overshoot:
    place: §2, last paragraph but one
    says: After that the total may be larger than the position.
  dtf22/2/original:
    place: §2, last paragraph, note 4
    says: Each check starts from what the participant last registered or revoked, never from an earlier correction.
  dtf22/2/times:
    place: §2, note 4
    says: The example shows a check in the late afternoon of the day before, and a last one shortly after the hour's trading ends.

  dtf22/assumption/grounds:
    sourced: assumption
    place: what makes a request invalid
    says: >-
      The text lists no grounds. We reject a request for a unit or a period that does not exist, and an implicit one in
      the years whose texts know none. An invalid request leaves the earlier one in force.
  dtf22/assumption/basis:
    sourced: assumption
    place: one basis for all quantities from 2025
    says: >-
      No text that we hold says what the position holds from 2025, or what a nomination adds to. We take nominations,
      margins and positions to be measured from the same point.
  dtf22/assumption/preview:
    sourced: assumption
    place: a check may be tried at any time
    says: GME checks at set times. At any other time we give what a check would find if it ran then.
  dtf22/assumption/last-known:
    sourced: assumption
    place: a check uses the last figures known
    says: The text takes margins and positions as given. We use the last that were known at the check.
  dtf22/assumption/no-position:
    sourced: assumption
    place: a missing position is zero
    says: The text takes the position as given. Where none is known we use zero, and warn if that cuts a nomination.
  dtf22/assumption/unknown-margins:
    sourced: assumption
    place: no check without margins
    says: >-
      The text takes the margins as given. We refuse a nomination that has none, and leave its portfolio out of a check
      that comes before they are known.
  dtf22/assumption/unusable-data:
    sourced: assumption
    place: contradictory data is refused
    says: We refuse a nomination with no quantity, and margins that no quantity fits between.
  dtf22/assumption/macrozone:
    sourced: assumption
    place: a portfolio takes its macrozone's price
    says: >-
      Terna publishes imbalance prices by macrozone, and no text that we hold says how they reach a portfolio. We take the
      price of its units' macrozone. We refuse units of one portfolio in two macrozones, and a price that is given both ways.
  dtf22/assumption/odd-periods:
    sourced: assumption
    place: data for another kind of day is suspect
    says: >-
      Periods that stop just where a shorter kind of day would end, as hours do on a day of quarter-hours, can be read in two ways.
    not_encoded: It needs no rule, since congruo asks about such periods when it reads the files.
  dtf22/assumption/doubtful-data:
    sourced: assumption
    place: unlikely signs are suspect
    says: >-
      We warn where most positions or margins seem to have the wrong sign.
  dtf22/assumption/whole-data:
    sourced: assumption
    place: data that stops or skips is incomplete
    says: >-
      Where nominations are lacking for a position whose gate has closed, or where one day lacks what the other days have,
      we take it that rows may have been lost, and call the answer incomplete.
