# §4.2: who holds each unit, and which units make a portfolio.

inputs:
  units:
    says: The units, and who holds each.
    aliases: [unità]
    key: unit
    columns:
      unit: shared
      kind:
        type: text
        aliases: [tipo]
        codes:
          UP: [produzione, unità di produzione, production]
          UMPP: [pompaggio, unità mista di produzione e pompaggio, pumping]
          UPV: [importazione, unità di produzione virtuale, import]
          UCV: [esportazione, unità di consumo virtuale, export]
          UC: [consumo, unità di consumo, consumption]
      zone: shared
      dispatching_user: {type: text, aliases: [utente del dispacciamento]}
      proxy: {type: text, optional: yes, aliases: [delegato]}

tables:
  zonal_units:
    cites: [consultation/4.2/portfolio, consultation/4.2/consumption-units]
    says: The units that are priced by zone, which are all but the consumption units.
    from: units
    where: kind != "UC"

  portfolios:
    says: A participant's zonal units in one zone.
    group: zonal_units
    by: [participant, zone]

rules:
  units:
    participant:
      cites: consultation/4.2/proxy
      says: A proxy takes the unit away from its dispatching user.
      value: proxy otherwise dispatching_user
