format: 1
document: dtf03
name: DTF 03 rev. 12 MPE
title: Timing of the MGP, MI, MSD and the nomination platform (31 December 2024)
available_from: GME's site, www.mercatoelettrico.org, among the electricity market's technical rules
sourced: published

# The marks by which each clause finds its passages in a user's copy. They are digests, and hold no wording.
anchors:
  dtf03/1/basis: >-
    4d8ad272a8f40749 0988248553913902 13f15b9beff43016 f2d7eaa54a9a4a2f 2fcf896466182f0b c7dfa7e566ed739a
    afcadc1dfb96ec76 62d047f94299a635 f37a2aff757759a9 75312aff56ba05ef dc3165d993add4bf
  dtf03/1/names: e87a756be75bf24b 3b3fb2d136230e47
  dtf03/1/terms: a3fa5de3cf2f2b94 a26bd38400d800d8 8bcd88bdfde2d695
  dtf03/1/sittings: 4d8ad272a8f40749 f2d7eaa54a9a4a2f afcadc1dfb96ec76 dc3165d993add4bf
  dtf03/1/results: 4d8ad272a8f40749 0988248553913902 2fcf896466182f0b c7dfa7e566ed739a
  dtf03/2/gate: 65a78d0dea34ed27
  dtf03/2/preliminary: b13da5852ed796f0
  dtf03/2/provisional: e9b0c9d1e319ee05
  dtf03/2/final: fa57982e60097c4c
  dtf03/3/sessions: 60dff1446fd20990
  dtf03/3/mi-a1: cfa484ef0fc5 cb50b91b8f53358f-1/4 687613faff0e8fa4 8791ebf4f7a7ebc7-1/3 cc6a67c4698ad094
  dtf03/3/xbid-1: 19a97e1356c8893a cb50b91b8f53358f-2/4 2c483f2706254cf7
  dtf03/3/mi-a2: cfa48a175749 cb50b91b8f53358f-3/4 687613faff0e4fe5 8791ebf4f7a7ebc7-2/3 cc6a67c4698a5f34
  dtf03/3/xbid-2: 19a97e130d7a2610 cb50b91b8f53358f-4/4 2c48034aada1470f ea21942094200e7f ea2111011101fe35
  dtf03/3/mi-a3: cfa4731470d2 7755cf7dccafcd48 687613faff0e53db 8791ebf4f7a7ebc7-3/3 cc6a5bac698ac365
  dtf03/3/xbid-3: 19a97e135d7678de 7755cf7d11235160 feba4f4a75b4543b
  dtf03/4/gate: 580a6ddb6a2f07b6
  dtf03/5/msd1: e45154d72b2e84c4 1275e5f30fc5 0f664e4dacec0407 687613faca7cd530 cc6a67c4698a3918
  dtf03/5/no-bids: 52cc0aac3d18acd2 52cc0aac3d183f32 52cc0aac3d18c6f5 52cc0aac3d1802fc 52cc0aac3d189d29
  dtf03/5/msd2: 127532425749 52cc0aac3d18acd2 cc6a67c4698aca5d
  dtf03/5/msd3: 12757c2570d2 52cc0aac3d183f32 cc6a67c4698ae907
  dtf03/5/msd4: 1275fc9f0b0b 52cc0aac3d18c6f5 cc6a67c4698ae8ea
  dtf03/5/msd5: 12756ff4aec4 52cc0aac3d1802fc cc6a67c4698a5bda
  dtf03/5/msd6: 127596342939 52cc0aac3d189d29 cc6a67c4698a92b9
  dtf03/5/mb: 4708c708e0c8ed46
  dtf03/5/afrr: d00e2b7847b5cb99
  dtf03/5/balancing-results: 83e973f97b1ac0f6
  dtf03/7/validity: e5695eea8fb52339 00a48876b5780c3d
  dtf03/7/fixed-checks: 6a6e9835b98525ce 2ca7b8c7c320f3e7 ff74b8c7c320f3e7 6e4ab8c7c320f3e7
  dtf03/7/closing-checks: f7563fa7b0bb53b1 a73fec16b139f504 65cefcea2b6ba5f2
  dtf03/7/definitive: 11b1dcd76b1336bb 3f33d80a92eb3851 fe06836a18f9b40f 297392ebc8f7ada1 f04a939e6b621988
  dtf03/7/implicit: bec9aa393732bc49-1/3 bec9aa393732bc49-2/3 bec9aa393732bc49-3/3 bec9aa393732bb4f
  dtf03/7/original: 1d45613cc596702b 35767919a164aa3d
  dtf03/8/communication: >-
    cb657c73813ed64f 2ca7e69a9d3f71e1 ff74e69a9d3f71e1 d530e69a9d3f71e1 6b6263760237ac48 11b19e3103cf36bb
    721a038955d41988
  dtf03/8/basic-schedules: 58a1c18d06ec7c27
  dtf03/8/channel: 8b30014296bd0686 07fc20886da82035
  dtf03/table/summary: >-
    cc8044273cdc1393 40242b73b5adf884 2a8def67da4ad3b5 bc4acbc51a09e40e 3e9946f8c6669307 ef9e7ce7a0030973
    7f341a091a091a09 19167f8a66bfc582 ee435cd89faa372c ee435cd89faa0fc5 1136a04d7756abc5
  dtf03/table/msd: 2a8def67da4ad3b5 3e9946f8c6669307 ef9e7ce7a0030973 1136a04d7756abc5
  dtf03/table/rr: 2a8def67da4ad3b5 3e9946f8c6669307 ef9e7ce7a0030973 ee435cd89faa0fc5
  dtf03/table/afrr: 2a8def67da4ad3b5 3e9946f8c6669307 ee435cd89faa0fc5

# The times stand in the revisions, so that each is written once. The document has no §6, and prints no text for note 7.
clauses:
  dtf03/1/basis:
    place: §1
    says: Names the articles of the market rules that leave these times to a technical rule.
    not_encoded: It sets no time of its own.
  dtf03/1/names:
    place: notes 1 and 2
    says: Explain the names MSD and SIME.
    not_encoded: They set no rule.
  dtf03/1/terms:
    place: §1, last paragraph
    says: D is the day of delivery, earlier days count back from it, and Q is a quarter-hour.
  dtf03/1/sittings:
    place: §1
    says: Each market takes offers in a sitting whose opening and closing this rule sets.
  dtf03/1/results:
    place: §1
    says: Results are published within time limits that this rule sets.
  dtf03/2/gate:
    place: §2
    says: The day-ahead market opens nine days ahead and closes on the day before.
  dtf03/2/preliminary:
    place: §2
    says: Its preliminary information has a deadline.
  dtf03/2/provisional:
    place: §2
    says: Its provisional results have an earliest time.
  dtf03/2/final:
    place: §2
    says: Its final results have an earliest time.
  dtf03/3/sessions:
    place: §3
    says: The intraday market has three auctions, and one continuous session that runs in three phases.
  dtf03/3/mi-a1:
    place: §3, MI-A1
    says: The first intraday auction covers the whole day. Information comes at its close, results by a deadline.
  dtf03/3/xbid-1:
    place: §3, MI-XBID phase I
    says: Continuous trading for the whole day runs between the first two auctions.
  dtf03/3/mi-a2:
    place: §3, MI-A2
    says: The second intraday auction covers the whole day. Information comes at its close, results by a deadline.
  dtf03/3/xbid-2:
    place: §3, MI-XBID phase II
    says: Trading resumes; it ends ahead of each period of the day's first half, and at one fixed time for the second.
  dtf03/3/mi-a3:
    place: §3, MI-A3
    says: The third intraday auction covers the day's second half. Information comes at its close, results by a deadline.
  dtf03/3/xbid-3:
    place: §3, MI-XBID phase III
    says: Trading resumes for the day's second half, and ends ahead of each period.
  dtf03/4/gate:
    place: §4
    says: Nominations open on the day before, and close a set number of minutes ahead of each quarter-hour.
  dtf03/5/msd1:
    place: §5, MSD1
    says: The first scheduling session takes offers for the whole day, and its results have a deadline.
  dtf03/5/no-bids:
    place: §5, MSD2 to MSD6
    says: The later scheduling sessions take no offers of their own.
  dtf03/5/msd2:
    place: §5, MSD2
    says: It reuses MSD1's offers, from four in the morning on, and its results have a deadline.
  dtf03/5/msd3:
    place: §5, MSD3
    says: It reuses MSD1's offers, from eight in the morning on, and its results have a deadline.
  dtf03/5/msd4:
    place: §5, MSD4
    says: It reuses MSD1's offers, from noon on, and its results have a deadline.
  dtf03/5/msd5:
    place: §5, MSD5
    says: It reuses MSD1's offers, from four in the afternoon on, and its results have a deadline.
  dtf03/5/msd6:
    place: §5, MSD6
    says: It reuses MSD1's offers, from eight in the evening on, and its results have a deadline.
  dtf03/5/mb:
    place: §5, MB
    says: Balancing offers open on the evening before and close ahead of each quarter-hour.
  dtf03/5/afrr:
    place: §5, aFRR
    says: Price offers of UAS and UVAN units, and of those alone, close shortly ahead of each quarter-hour.
  dtf03/5/balancing-results:
    place: §5, last paragraph
    says: The results of MB and aFRR follow Terna's dispatching rules.
    not_encoded: We do not hold those rules, so such a publication is not judged.
  dtf03/7/validity:
    place: §7
    says: A nomination's validity is checked on receipt. A valid one becomes provisional; a failure is reported.
  dtf03/7/fixed-checks:
    place: §7, first three checks
    says: All the day's provisional nominations are checked at three set times of the day before.
  dtf03/7/closing-checks:
    place: §7, fourth check
    says: Each time a period's nominations close, that period and all later ones are checked.
  dtf03/7/definitive:
    place: §7, paragraph after the list of checks
    says: A period's nominations become definitive at its close, and are provisional until then.
  dtf03/7/implicit:
    place: §7, notes 3 to 6
    says: A unit with no nomination of its own has an implicit one where GME can apply it, and otherwise zero.
  dtf03/7/original:
    place: §7, last paragraph, note 8
    says: Each check starts from the nomination as registered, never from an earlier correction.
  dtf03/8/communication:
    place: §8
    says: After every check, GME communicates the provisional and the definitive nominations.
  dtf03/8/basic-schedules:
    place: §8, last paragraph
    says: A quarter-hour's basic schedules are communicated once its nominations are definitive.
    not_encoded: No text that we hold says how a basic schedule is worked out.
  dtf03/8/channel:
    place: §8, notes 9 and 10
    says: They go to Terna and the responsible parties through GME's system, possibly as one file.
    not_encoded: How GME delivers them changes no outcome.
  dtf03/table/summary:
    place: timeline table
    says: Repeats the times of §§2, 3 and 5.
    not_encoded: The text's own times are encoded. Where the table differs, a reading beside the session says so.
  dtf03/table/msd:
    place: timeline table, MSD2 to MSD6
    says: The later scheduling sessions show the same opening and closing times as MSD1.
  dtf03/table/rr:
    place: timeline table, RR
    says: Replacement reserve opens with MB and closes ahead of each hour.
  dtf03/table/afrr:
    place: timeline table, aFRR
    says: aFRR opens with MB.

  dtf03/assumption/clock-changes:
    sourced: assumption
    place: days on which the clocks change
    says: >-
      The text speaks only of days of 96 quarter-hours. We count periods and leads in elapsed time, and read set times
      on the wall clock. DTF 01 rev. 3 MPE, which we do not hold, may settle this.
  dtf03/assumption/hourly-gate:
    sourced: assumption
    place: before 2025 nominations close at their last check
    says: >-
      We hold no timetable of 2021 to 2024. DTF 22 note 4 times the last check of hour 1, and no gate. We take that check
      as the close of nominations, and the same lead for every hour. The consultation had proposed that lead.
  dtf03/assumption/no-such-gate:
    sourced: assumption
    place: an unknown session or period is rejected
    says: The text lists no grounds for rejection. We reject a submission for a session or a period that does not exist.
  dtf03/assumption/not-judged:
    sourced: assumption
    place: no verdict without the session's times
    says: Where we hold no times for a session on that flow day, a submission is neither accepted nor rejected.
  dtf03/assumption/rr-withdrawn:
    sourced: assumption
    place: RR ended with 2025
    says: >-
      The European platform for replacement reserve closed at the end of 2025. No text of GME's that we hold says so,
      so a later submission keeps its verdict, and gets a warning.
  dtf03/assumption/still-in-force:
    sourced: assumption
    place: our texts still apply from February 2026
    says: >-
      GME's notice on the TIDE's consolidation phase changed units and their codes from flow day 2026-02-01.
      We hold no technical rule of that time, and go on applying the earlier ones.
