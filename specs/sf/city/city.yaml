# The Alameda model's region, networks, trucks and gateways, in five periods and with the city's
# own zonal data (Table 3.1). A column that the data has wins over its default.

constants: constants.csv

segments:
  tour_purpose: [work, school, other, subtour]

steps:
  - include: ../../alameda/region/region.yaml
    override:
      segments: {period: periods.csv}
      tables:
        zones:
          columns:
            PEF_NETWORK:
              default: 3 if AREATYPE <= 3 else 2 if AREATYPE == 4 else 1
              description: Network continuity, from 1 (bad) to 3 (good)
              status: assumed
              source: The advisory group's ratings are not printed. Urban zones have street grids
            PEF_CROSSING:
              default: 3 if AREATYPE <= 3 else 2 if AREATYPE == 4 else 1
              description: Ease of street crossing
              status: assumed
              source: Suburban streets are wider and faster
            PEF_SAFETY:
              default: 2 if HHINCQ1 > 0.6 * TOTHH else 3
              description: Perception of safety and personal security
              status: assumed
              source: A stand-in by concentrated poverty, which says nothing of any one place
            PEF_VITALITY:
              default: 3 if AREATYPE <= 2 else 2 if AREATYPE == 3 else 1
              description: Urban vitality
              status: assumed
              source: Highest in the business districts
            PEF_TOPOLOGY:
              default: 4 - TOPOLOGY
              description: Topological barriers
              status: assumed
              source: MTC's TOPOLOGY runs the other way, from 1 (flat) to 3 (steep)
            PARKING_INDEX:
              default: max(3 - AREATYPE, 0) / 2
              description: Parking availability index, of which a point is worth ten minutes in the car
              status: assumed
              source: Not printed. From 15 minutes in the core to none outside the business districts
            HOTEL_ROOMS:
              default: >-
                city_hotel_rooms * (COUNTY_NAME == city) * HEREMPN * (1 if AREATYPE <= 1 else 0.1)
                / total((COUNTY_NAME == city) * HEREMPN * (1 if AREATYPE <= 1 else 0.1))
              status: assumed
              source: Shared out by service jobs, and mostly downtown
  - include: ../../alameda/land_use/land_use.yaml
  - include: ../../alameda/roads/network.yaml
  - include: ../../alameda/transit/network.yaml
    override:
      transit:
        service:
          periods: {ea: [3, 6], am: [6, 9], md: [9, "15:30"], pm: ["15:30", "18:30"], ev: ["18:30", 3]}
  - include: ../../alameda/commercial/commercial.yaml
    override:
      lookups: {time_share: time_shares.csv}

  - name: city_zones
    kind: compute
    description: Jobs in the reports' four common sectors, and what draws each kind of tour
    table: zones
    expressions: zones.csv
