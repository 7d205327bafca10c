format: 1
ruleset: pce-dtf4
title: Guarantee on the forward account platform
says: Which registrations the guarantee covers, how much room is left, and what to post by when.
time_zone: Europe/Rome
judged_by: now
example:
  at: 2025-03-11T12:00
