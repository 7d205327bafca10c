# Whether GME published on time.

inputs:
  publications:
    says: When GME published, to judge against the timetable.
    aliases: [pubblicazioni]
    optional: yes
    columns:
      session: shared
      flow_day: shared
      event:
        type: text
        aliases: [evento]
        codes: {preliminary: [preliminare], provisional: [provvisorio], final: [definitivo]}
      published_at: {type: time, aliases: [pubblicato il, data pubblicazione]}
    links:
      name: {one: known_sessions, required: "There is no session {session}."}
      due: events

rules:
  publications:
    outcome:
      cites: dtf03/1/results
      says: Whether a publication kept to its time.
      reading: >-
        "By" and "not before" include the instant itself, and "at" allows that whole minute.
        An event with no stated time is not judged.
      value: >-
        if not exists(due) then "not_judged"
        else if due.bound != "by" and published_at < due.at then "early"
        else if due.bound = "by" and published_at > due.at then "late"
        else if due.bound = "at" and published_at >= due.at + 1 min then "late"
        else "on_time"

outputs:
  punctuality:
    says: Whether each publication was on time.
    from: publications
    columns: [row, session, flow_day, event, published_at, outcome]
    clauses: [due.event, outcome]

findings:
  off_time:
    says: publications early or late
    output: punctuality
    when: outcome in ("early", "late")
    why: outcome
    show: [session, flow_day, event, published_at, outcome]
    explain: outcome
    because: >-
      The {event} publication of {session} came at {published_at}, and its time is {due.bound | words} {due.at}.
