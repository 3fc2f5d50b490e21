# Trucks through the gateways (chapter 15). Freight in tons becomes loads, and each gateway's
# count moves in proportion to them: the report likewise expands its loads to the counts.

constants:
  freight_days: {value: 306, description: In a year, status: published, source: Chapter 15}
  tonnage_factor: {value: 1, description: Multiplies all freight, status: assumed, source: As in 2019}
  payload_factor: {value: 1, description: Multiplies every payload, status: assumed, source: As in Table 15-2}
  through_trucks: {value: 0.08, description: Share of a gateway's trucks that cross the region, status: assumed, source: Not printed}
  least_through_miles: {value: 80, status: assumed, source: Traffic between neighbouring gateways would not enter the region}
  external_truck_per_minute: {value: -0.012, description: Decay with free-flow time, status: assumed, source: Long hauls end wherever the depots are}

segments:
  commodity: commodity_tons.csv
  axles: axle_shares.csv

lookups:
  payload: {file: payloads.csv, keys: sctg, value: tons}
  commodity_group: {file: payloads.csv, keys: sctg, value: group}
  commodity_axles: {file: commodity_axles.csv, keys: [group, {across: fhwa_class}], default: 0}
  crosswalk: {file: crosswalk.csv, keys: [fhwa_class, {across: truck}]}
  base_loads: base_loads.csv
  counted_trucks: {file: gateway_trucks.csv, keys: [station, {across: truck}], default: 0}

steps:
  - name: commodities
    kind: aggregate
    description: Tons in a year to loads in a day (Table 15-2)
    segments: commodity
    by: {sctg: commodity}
    sum:
      loads: commodity.million_tons * 1e6 * tonnage_factor / freight_days / (payload(commodity) * payload_factor)
    into: commodities

  - name: commodity_trucks
    kind: compute
    description: By class, through Table 15-3's crosswalk
    table: commodities
    segments: [truck, axles]
    add_segments: true
    values:
      "{truck}": loads * commodity_axles(commodity_group(sctg), axles) * crosswalk(axles, truck)

  - name: classified_trucks
    kind: compute
    description: A gateway's trucks from its counts by FHWA class, or from its count of all vehicles
    when: has(zones.station)
    table: zones
    segments: [truck, axles]
    add_segments: true
    values:
      classified_{truck}: >-
        (fhwa_{axles} if has(fhwa_{axles}) else daily_vehicles * axles.share) * crosswalk(axles, truck)

  - name: gateway_trucks
    kind: compute
    description: Both ways. Table 15-7's counts win where it has them
    when: has(zones.station)
    table: zones
    segments: truck
    values:
      base_{truck}: counted_trucks(station, truck) if counted_trucks(station, truck) > 0 else classified_{truck}
      gateway_{truck}: base_{truck} * total(commodities.{truck}) / base_loads(truck)

  - name: external_trucks
    kind: gravity
    when: has(zones.station)
    segments: truck
    productions: gateway_{truck} * (1 - through_trucks)
    attractions: cargo_jobs + 0.3 * retail
    friction: exp(external_truck_per_minute * free_flow.time)
    constraint: productions
    into: hauls.external_{truck}

  # A trip through the region crosses two gateways.
  - name: through_trucks
    kind: gravity
    when: has(zones.station)
    segments: truck
    productions: gateway_{truck} * through_trucks / 2
    attractions: gateway_{truck} * through_trucks / 2
    friction: free_flow.distance > least_through_miles and orig != dest
    into: trucks.through_{truck}

  - name: external_round_trips
    kind: compute
    description: Half come in, and half go out
    when: has(zones.station)
    matrices: trucks
    segments: truck
    values:
      external_{truck}: (hauls.external_{truck} + hauls.external_{truck}[dest, orig]) / 2
    release: hauls
