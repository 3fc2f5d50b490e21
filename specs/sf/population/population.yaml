# The synthetic population (summary, sections 3 and 5).

tables:
  seed_households:
    file: seed_sf_households.csv
    index: household_id
    columns:
      weight: {default: 1, status: assumed, source: The seed is a simple random sample}
      PUMA: {optional: true, description: "With the same column in zones, a zone draws on its own PUMA"}
  seed_persons:
    file: seed_sf_persons.csv
    index: person_id
    links:
      household: {table: seed_households, by: household_id, children: members}

steps:
  - name: seed_classes
    kind: compute
    description: 9 classes of size and workers, 4 of income and 3 of age
    table: seed_households
    expressions: classes.csv

  - name: population
    kind: synthesize
    description: The city's households and their members
    from: seed_households
    weight: weight
    types: [size_and_workers, income_class, age_class]
    where: in_city
    totals:
      households: {total: TOTHH, seeds: HHT > 0}
    area:
      seed: PUMA if has(zones.PUMA) and has(seed_households.PUMA) else 0
      zone: PUMA if has(zones.PUMA) and has(seed_households.PUMA) else 0
    controls: controls.csv
    into: households
    index: household_id
    values:
      income_1990: income * to_1989_dollars
    members:
      from: seed_persons
      into: persons
      index: person_id
      link: household
      links:
        home: {table: zones, by: home_zone}
        workplace: {table: zones, by: work_zone}
      values:
        home_zone: household.home_zone
        person_type: >-
          "child" if age < 16 else "worker" if pemploy in (1, 2)
          else "student" if pstudent in (1, 2) else "other_adult"
