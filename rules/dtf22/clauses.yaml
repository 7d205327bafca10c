format: 1
document: dtf22
name: DTF 22 MPE
title: Validity and adequacy of nominations (21 September 2021)
available_from: GME's site, www.mercatoelettrico.org, among the electricity market's technical rules
sourced: published

# The marks by which each clause finds its passages in a user's copy. They are digests, and hold no wording.
anchors:
  dtf22/1/validity:
    - be42a8bce1bfc6ab
    - 2af08729613d822d
  dtf22/1/margins:
    - 498247f984b9fd1b 893b06e807a4e78c
    - 32ba550dcf4207d2 52de102c37e56d01
  dtf22/1/position:
    - 527853ebfd6112a7
    - 5b4c81513f332759
  dtf22/1/further:
    - 2cb3206c27a3b841
    - 503f32bb160fdc93
  dtf22/2/checks:
    - 06a636342c729d3f e75b017106a625ce
    - 72ab0cf2bc0fb139 978631c0fe141fbe
  dtf22/2/terms:
    - 5de3647d5365091a ac5bf26aa66da66d 468816c924b118a8 506d03df9f27bd36 506da53f9f27bd36 4b115228cfb0507f
    - 32fcab6b3d327b31 ac5b2bc582d882d8 4688aacffeab893a 506d73b87ff40a64 506ddb537ff40a64-2/2 4b11a6e14290fd89
  dtf22/2/zero:
    - 92f78cf4e4eb1247
    - 62d5c69b7c21f9cc
  dtf22/2/margins:
    - 97a70cf267f1a049 42b09be41583f11f 314ad3606d55e2a0
    - 6bcf3a41605b5ffa 42b09be41583f11f 43adf0f418c4b9b3
  dtf22/2/sign:
    - 45a74816a6b18413 208d6b9e86d773b9 bc7ea572113622f0
    - f3cb30e6222c16fd 208dfdb669094d51 bc7e110ef3c3cbdb
  dtf22/2/zero-total:
    - 18bf4fabe36adb86
    - 0d39dfb712bfdb86
  dtf22/2/sign-injection:
    - d4bbf5d73fc9f94d f338c99913b22535
    - f3c17658b17bf94d 3b2d64e78823e704-1/2
  dtf22/2/sign-withdrawal:
    - d4bbf5d73fc9f94d f33835c813b22535
    - f3c17658b17bf94d 3b2d43e08823e704
  dtf22/2/sign-none:
    - d4bbf5d73fc9f94d 408d594c90552296
    - f3c17658b17bf94d 408d04c3e5c8140d
  dtf22/2/insufficient:
    - f338c99913b22535 f33835c813b22535 408d594c90552296
    - 3b2d64e78823e704-1/2 3b2d43e08823e704 408d04c3e5c8140d
  dtf22/2/size:
    - 7d0eceb4ed40c12f f5d72ef087c95dc2
    - 144ac12f71c2ee7f
  dtf22/2/order:
    - f9e36b75f3e882a6
    - 7dbd8cd644847eb0
  dtf22/2/stretch:
    - 7137e921ed768dba 8b11ff47954ed9bf 8b11ff47ed40d2c9 88cbc2a1b843c82b f3c39855a7eade42
    - 4174883cc53773e5 8bfbff47954ed9bf 8bfbff47ed40d2c9 ac0af0f409005a8d 76dfb1dde196368a
  dtf22/2/overshoot:
    - 0a64b91dd863d6f0
    - b481078fb175d6f0
  dtf22/2/original:
    - 1f4c042fdc640d81 3576d04b52cc403e
    - aa1ca7e3ff0d2307 02bb878a9fb9087a
  dtf22/2/times:
    - 3576d04b52cc403e
    - 02bb878a9fb9087a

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
      The consultation asks for the price of the portfolio's zone, and Terna publishes its prices by macrozone. No text that
      we hold links the two, so we take the price of the units' macrozone. We refuse units of one portfolio in two
      macrozones, and a price that is given both ways.
  dtf22/assumption/correction-value:
    sourced: assumption
    place: a correction is valued at the imbalance price
    says: >-
      No text puts a value on a correction, and none charges for one. We measure it by how far it moved the value of
      its portfolio's imbalance.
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
      We take it that rows may have been lost, and call the answer incomplete, where nominations are lacking for a position
      whose gate has closed, where one day lacks what the other days have, or where an imbalance has no price on a day with prices.
