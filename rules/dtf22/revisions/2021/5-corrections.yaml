# The four checks and their corrections, in the order of DTF 22 MPE §2.

readings:
  cut_floor:
    cites: [dtf22/1/position, dtf22/2/insufficient, dtf22/2/stretch]
    says: How far a cut may go on a unit that a negative margin obliges to inject or to withdraw.
    default: zero
    choices:
      zero: Down to zero, after which the stretch restores it. This is the order of the steps in §2.
      feasibility: >-
        Down to the negative margin, and then on to the next nomination.
        §1(b) and the words on cuts that fall short suggest this.

# The second check has three remedies, and the position says which one is used.
applies:
  against_a_purchase: {cites: dtf22/2/sign-injection, each: schedules, when: balance.position > 0}
  against_a_sale: {cites: dtf22/2/sign-withdrawal, each: schedules, when: balance.position < 0}
  with_no_position: {cites: dtf22/2/sign-none, each: schedules, when: balance.position = 0}

rules:
  schedules:
    within_margins:
      cites: [dtf22/2/margins, dtf22/1/margins]
      says: A nomination outside its unit's margins is brought back to the nearer one.
      reading: For a negative margin the prose differs from the printed inequality. The inequality governs.
      adjusts: requested
      value: clamp(requested, min(-margin.step_down, 0), max(margin.step_up, 0))

    must_run:
      cites: [dtf22/1/position, dtf22/2/insufficient]
      says: The part of a nomination that no cut may take.
      value: if cut_floor = "zero" then 0 else max(0, -margin.step_down, -margin.step_up)

    sign_cut:
      cites: [dtf22/2/sign-injection, dtf22/2/sign-withdrawal, dtf22/2/sign-none, dtf22/2/order, consultation/4.4/file-order]
      says: A total on the wrong side of zero is taken back from that side, newest first.
      reading: At equal times, the later row counts as the newer.
      allocate: balance.wrong_way
      among: sign(within_margins) = sign(balance.first_total)
      up_to: max(abs(within_margins) - must_run, 0)
      order: nomination.registered_at desc, nomination.row desc

    after_sign_cut:
      cites: dtf22/2/sign
      adjusts: within_margins
      value: within_margins - sign(within_margins) * sign_cut

    size_cut:
      cites: [dtf22/2/size, dtf22/2/order, consultation/4.4/file-order]
      says: What the portfolio nominates beyond its position is taken back, newest first.
      reading: The text does not say which side is cut. It is the total's. At equal times, the later row counts as the newer.
      allocate: balance.excess
      among: sign(after_sign_cut) = sign(balance.second_total)
      up_to: max(abs(after_sign_cut) - must_run, 0)
      order: nomination.registered_at desc, nomination.row desc

    after_size_cut:
      cites: dtf22/2/size
      adjusts: after_sign_cut
      value: after_sign_cut - sign(after_sign_cut) * size_cut

    quantity:
      cites: [dtf22/2/stretch, dtf22/1/further]
      says: A negative margin rules out zero, so a nomination that falls short of it is stretched to meet it.
      reading: The prose swaps the two cases. The inequalities govern.
      adjusts: after_size_cut
      value: clamp(after_size_cut, -margin.step_down, margin.step_up)

    corrected_by:
      cites: dtf22/2/checks
      says: The corrections that changed the quantity, even where they cancel out.
      every:
        margin:
          cites: dtf22/2/margins
          says: The nomination lay outside its unit's margins.
          when: within_margins != requested
        sign:
          cites: [dtf22/2/sign, dtf22/2/sign-injection, dtf22/2/sign-withdrawal, dtf22/2/sign-none, dtf22/2/order]
          says: The portfolio's total lay on the wrong side of zero for its position.
          when: sign_cut > 0
        size:
          cites: [dtf22/2/size, dtf22/2/order]
          says: The portfolio's total was larger than its position.
          when: size_cut > 0
        stretch:
          cites: dtf22/2/stretch
          says: The nomination fell short of a negative margin.
          when: quantity != after_size_cut

  balances:
    first_total:
      says: The total before any cut.
      value: sum(schedules.within_margins)
    wrong_way:
      cites: [dtf22/2/sign, dtf22/2/zero-total]
      says: The total must oppose the position in sign, and be zero where the position is.
      value: if position = 0 or sign(position) = sign(first_total) then abs(first_total) else 0
    second_total:
      says: The total after the cut for sign.
      value: sum(schedules.after_sign_cut)
    excess:
      cites: dtf22/2/size
      says: How far the total goes beyond the position.
      value: max(abs(second_total) - abs(position), 0)
    nominated:
      cites: dtf22/2/overshoot
      says: The total after all corrections. A stretch can leave it beyond the position.
      value: sum(schedules.quantity)
