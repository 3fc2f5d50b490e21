# Port, intermodal and transload trucks (chapter 15). All are heavy. The report's tables give the
# mix of types, times and counties, and the throughput gives the number of trips.

constants: constants.csv

segments:
  port_truck: [bobtail, chassis, container]
  shift: [day, second, hoot]
  served: counties.csv

lookups:
  port_trips_2019: {file: table_15_9.csv, keys: [period, {across: port_truck}]}
  shift_in_period: {file: shifts.csv, keys: [period, {across: shift}]}
  site_share: {file: sites.csv, keys: [place, {across: role}], default: 0}

steps:
  - name: port_trips
    kind: aggregate
    description: Trips by type and period, from the throughput and each shift's share of it
    segments: [period, port_truck, shift]
    by: {time_of_day: period}
    sum:
      "{port_truck}": >-
        port_trips_2019(period, port_truck) * gate_containers / base_containers
        * shift_in_period(period, shift) * {shift}_shift / base_{shift}_shift
    into: port_trips

  - name: port_totals
    kind: compute
    table: port_trips
    values:
      trips: bobtail + chassis + container

  - name: freight_sites
    kind: compute
    description: Each zone's share of the ports' and the rail yards' business
    when: has(places)
    table: zones
    segments: {role: [port, off_dock, yard]}
    values:
      "{role}_site": sum(site_share(places.place, role))

  # Trucks from the ports to the rail yards are among Table 15-10's trips within Los Angeles County.
  - name: port_ends
    kind: compute
    when: has(places)
    table: zones
    values:
      drayage: total(port_trips.trips) * off_dock_share / (1 - on_dock_share - transshipped_share)

  # The divisors below are the sums of the printed columns.
  - name: port_deliveries
    kind: gravity
    when: has(places)
    segments: served
    productions: port_site * (total(port_trips.trips) * served.port / 62479 - drayage * (served == "Los Angeles"))
    attractions: (county == served) * (gateway_heavy if has(gateway_heavy) and is_gateway else cargo_jobs)
    <<: &by_time
      friction: exp(port_per_minute * free_flow.time)
      constraint: productions
      add_segments: true
    into: hauls.port

  - name: port_drayage
    kind: gravity
    when: has(places)
    productions: port_site * drayage
    attractions: off_dock_site
    friction: 1
    constraint: productions
    into: hauls.drayage

  - name: intermodal_trucks
    kind: gravity
    when: has(places)
    segments: served
    productions: yard_site * yard_lifts * trips_per_lift / freight_days * served.intermodal / 8227
    attractions: (county == served) * cargo_jobs
    <<: *by_time
    into: hauls.intermodal

  - name: transload_sites
    kind: aggregate
    description: Cargo is transloaded where the ports' trucks take it
    when: has(places)
    from: pairs
    where: not dest.is_gateway
    by: dest
    sum: {port_cargo: hauls.port}
    into: zones

  - name: secondary_trucks
    kind: gravity
    when: has(places)
    segments: served
    productions: >-
      port_cargo / max(total(port_cargo), 1e-9) * gate_containers * transload_trips * served.secondary / 9016
    attractions: (county == served) * cargo_jobs
    <<: *by_time
    into: hauls.secondary

  - name: port_round_trips
    kind: compute
    description: Half leave each site, and half arrive
    when: has(places)
    matrices: trucks
    values:
      port: (hauls.port + hauls.port[dest, orig] + hauls.drayage + hauls.drayage[dest, orig]) / 2
      intermodal: (hauls.intermodal + hauls.intermodal[dest, orig]) / 2
      secondary: (hauls.secondary + hauls.secondary[dest, orig]) / 2

  - name: port_tables
    kind: compute
    description: Three types in five periods
    when: has(places)
    matrices: trucks
    segments: [port_truck, period]
    values:
      "{port_truck}__{period}": >-
        trucks.port * total(port_trips.{port_truck} * (time_of_day == period)) / max(total(port_trips.trips), 1e-9)
    release: hauls
