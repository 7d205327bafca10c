format: 1
ruleset: mi-xbid
title: Continuous trading (a proposal)
says: How consultation 02/2020 proposed to check offers on MI-XBID. It is a proposal, not a rule in force.
time_zone: Europe/Rome
judged_by: flow_day
