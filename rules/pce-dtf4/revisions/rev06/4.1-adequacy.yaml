# §4.1: the room that a participant has left, and whether it covers a request.

rules:
  participants:
    available:
      cites: dtf04/4.1/eq1
      says: CG, the room that is left.
      unit: EUR
      value: allocated + exposure

  queue:
    room_before:
      says: The room that the earlier accepted requests left.
      value: before(sender.available otherwise 0)
    room_after:
      says: The room that would be left if this request were accepted.
      value: after(sender.available otherwise 0)
    needed:
      says: How much room the request would take.
      value: room_before - room_after
    shortfall:
      cites: dtf04/4.1/eq2
      says: What the request needs beyond the room. Equation 2, CG >= 0, holds when this is zero.
      reading: Equation 2 governs. The sentence above it compares G with E and overlooks that E is negative.
      unit: EUR
      value: max(needed - room_before, 0)

  acknowledgements:
    available_after:
      cites: dtf04/4.1/eq1
      says: The sender's room once the request has had its turn.
      value: if not exists(sender) then missing else if accepted then room_after else room_before
    short_by:
      cites: dtf04/4.1/eq2
      says: The room that was lacking, for a request rejected on that ground.
      value: if reason is known and reason = "guarantee_insufficient" then shortfall else missing
    to_post:
      cites: [dtf04/assumption/to-post, dtf04/4.3/eq4]
      says: The least amount to post, in cents, that makes up short_by, if the earlier verdicts stand. With no share, none will do.
      unit: EUR
      value: >-
        if short_by is known and exists(sender) and sender.pce_share != 0
        then round(short_by / (sender.pce_share * (1 - maintenance_margin)), 2, "up")
        else missing

applies:
  adequacy: {cites: dtf04/4.1/eq2, each: queue, when: any(slices.raises_exposure)}

notes:
  to_post:
    cites: dtf04/assumption/to-post
    each: acknowledgements
    when: to_post is known
    message: Posting to_post covers a request only if the earlier verdicts stand. It may admit an earlier rejected request instead.
