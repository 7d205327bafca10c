# What summaries and reports lead with, and the reason that they give for each row. No outcome is decided here.

findings:
  rejected:
    says: offers rejected
    output: verdicts
    when: reason is known
    why: reason
    size: abs(quantity)
    show: [offer, participant, period, side, quantity, reason]
    explain: reason
    strict: yes

  to_terna:
    says: imbalances passed to Terna for want of guarantee
    output: attributions
    when: attributed_to = "Terna"
    size: value
    show: [participant, zone, period, value, dispatching_users]
    explain: attributed_to
    strict: yes

  forbidden:
    says: crossing pairs within one portfolio or unit may not match
    output: forbidden_matches
    show: [sell_offer, buy_offer]
    explain: sell_offer

charts:
  margins:
    says: Portfolio margins over the day
    kind: lines
    from: portfolio_margins
    for_each: [participant, zone]
    along: period
    series: {step up: step_up, step down: step_down}
