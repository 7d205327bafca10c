format: 1
revision: "2021"
in_force: {from: 2021-09-21, to: 2024-12-31}
sourced: reconstructed
says: >-
  The hourly nomination gate and checks that DTF 22 MPE note 4 shows. We hold no timetable of these years,
  so other sessions are not judged, and the way a timetable works is taken from rev. 12.
citations: deciding

# The files of this folder say how a timetable works. The times of DTF 03 rev. 12 are in ../rev12.yaml.

columns:
  flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
  session: {type: text, aliases: [sessione]}
