# Which requests are valid: DTF 22 MPE §1, first paragraph.

tables:
  registrations:
    says: The requests that have been made by now.
    from: nominations
    where: now is missing or registered_at <= now

  valid:
    cites: [dtf22/assumption/grounds, dtf22/1/validity]
    says: A rejected request replaces nothing.
    from: registrations
    where: reason is missing

rules:
  registrations:
    reason:
      cites: dtf22/1/validity
      says: Why a request is invalid.
      reading: >-
        DTF 22 lists no grounds. These follow from the timetable and the consultation.
        An implicit nomination is GME's own, so neither entitlement nor the gate applies to it.
      first:
        unknown_unit:
          cites: [dtf22/assumption/grounds, dtf22/1/validity]
          says: The unit is not among the units.
          when: not exists(listed_unit)
        no_such_period:
          cites: [dtf22/assumption/grounds, dtf22/1/validity]
          says: The flow day has no such period.
          when: not exists(gate)
        no_implicit:
          cites: [dtf22/assumption/grounds, dtf22/1/validity]
          says: Only DTF 03 rev. 12 knows implicit nominations.
          when: action = "implicit"
        not_entitled:
          cites: [dtf22/1/validity, consultation/4.4/entitled]
          says: The request and its unit name different participants.
          when: >-
            action != "implicit" and participant is known and listed_unit.participant is known
            and participant != listed_unit.participant
        consumption_unit:
          says: A consumption unit cannot be nominated.
          cites: [dtf22/1/validity, consultation/4.4/no-consumption-units]
          when: listed_unit.kind is known and listed_unit.kind = "UC"
        gate_not_open:
          says: The request came before nominations opened.
          when: action != "implicit" and gate.opens_at is known and registered_at < gate.opens_at
        gate_closed:
          says: The request came once the period's gate had closed.
          cites: [dtf22/1/validity, dtf22/2/times]
          when: action != "implicit" and registered_at >= gate.closes_at
    outcome:
      value: if reason is missing then "accepted" else "rejected"
