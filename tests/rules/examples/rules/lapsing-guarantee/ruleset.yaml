format: 1
ruleset: lapsing-guarantee
title: A guarantee that lapses
time_zone: Europe/Rome
judged_by: now
