# Land use (chapter 4): allocation to small zones, growth, and the measures that models read.

segments:
  field: fields.csv

lookups:
  county_total:
    file: county_totals.csv
    keys: [year, county, {across: measure}]

steps:
  # With parent_zones.csv, a zone's own figures serve only as its prior share of its parent's.
  - name: allocation
    kind: compute
    description: Regional land use, shared out by prior shares or else by area (section 4.2)
    when: has(parent_zones)
    table: zones
    segments: field
    expressions: allocation.csv

  - name: allocated_totals
    kind: compute
    description: A total is shared out as its parts were, so that they still add up to it
    when: has(parent_zones)
    table: zones
    segments: {whole: totals.csv}
    values:
      parts: "{whole.parts}"
      "{whole}": >-
        {whole} if is_gateway or blank(PARENT) or sum(parent.zones.parts) == 0
        else parent.{whole} * parts / sum(parent.zones.parts)

  - name: local_review
    kind: compute
    description: Households and jobs as the jurisdictions have changed them (section 4.3)
    when: has(parent_zones)
    table: zones
    expressions: review.csv

  - name: reviewed_land_use
    kind: compute
    when: has(parent_zones)
    table: zones
    segments: field
    values:
      "{field}": "{field} * review_{field.reviewed_with}"

  - name: county_totals
    kind: aggregate
    from: zones
    where: not is_gateway
    by: {county: COUNTY_NAME}
    sum:
      population: TOTPOP
      households: TOTHH
      jobs: TOTEMP
      employed_residents: EMPRES
      control_households: draft_households if has(draft_households) else TOTHH
      control_jobs: draft_jobs if has(draft_jobs) else TOTEMP
    into: counties

  - name: growth
    kind: compute
    description: Each county grows to its total, with its zones in their present shares
    when: forecast_year != data_year
    table: zones
    segments: field
    values:
      "{field}": >-
        0 if is_gateway else
        {field} * county_total(forecast_year, COUNTY_NAME, field.grows_with) / county.{field.grows_with}

  - name: land_use
    kind: compute
    description: Densities and other measures of each zone
    table: zones
    expressions: measures.csv

checks: checks.csv
