format: 1
ruleset: time-bands
title: Monthly mean prices by time band
time_zone: Europe/Rome
judged_by: day
