# Work from home (Appendices A3 and B2) and telemedicine (A4 and B3), as percentages.

segments:
  cohort: telemedicine_use.csv

lookups:
  home_workers: {file: work_from_home.csv, keys: {range: [income_from, income_to]}}
  base_telemedicine: {file: telemedicine.csv, keys: {range: [age_from, age_to]}}

steps:
  - name: work_from_home
    kind: aggregate
    description: Workers at home on a weekday, by household income
    segments: {band: [0, 25000, 50000, 75000, 100000, 125000, 150000, 200000]}
    by: {income_from: band}
    sum:
      percent: >-
        clip((work_from_home_for_all if work_from_home_for_all > 0 else home_workers(band))
        + work_from_home_added, 0, 100)
    into: work_from_home

  - name: telemedicine_use
    kind: aggregate
    description: The share of people who use it, on a logistic curve
    segments: [cohort, {when: [base, forecast]}]
    by: {ages: cohort}
    max:
      first_age: cohort.first_age
      "{when}_use": >-
        cohort.ceiling / (1 + (cohort.ceiling / cohort.start - 1)
        * exp(-cohort.rate * ({when}_year - telemedicine_start)))
    into: telemedicine

  - name: telemedicine
    kind: compute
    table: telemedicine
    expressions: telemedicine_shares.csv
