format: 1
name: Alameda countywide model
description: >-
  Home-based work travel in the nine Bay Area counties. Tables and sections are those of the
  Alameda CTC's Countywide Travel Demand Model documentation (2014 update).

# Without --data, the model runs on a synthetic Bay Area.
data: {recipe: bay-area}

include:
  - region/region.yaml
  - roads/roads.yaml
  - households/households.yaml
  - work/work.yaml

checks: checks.csv

notes:
  - Transit alternatives are in the mode choice, but are unavailable until there are transit skims.
  - Transit accessibility, which drives car ownership, is a stand-in by area type.
  - Road times are free-flow, and the model is not calibrated to this data.

outputs:
  skims: [drive_alone, shared_2, shared_3, on_foot]
  trips: [work_pa, work]
  tables: [zones]
