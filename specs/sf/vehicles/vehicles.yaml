# Vehicle availability (summary, section 4): multinomial logit, in which 3 stands for three or more.

steps:
  - name: vehicles
    kind: choice
    description: Vehicles in each household
    choosers: households
    utilities: utilities.csv
    coefficients: constants.csv
