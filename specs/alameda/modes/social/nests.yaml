# The rows of thetas in Table 5.17. The forms are inferred, as for work.
- name: group
  theta: theta_group
  form: unscaled
  of:
    - shared_2
    - shared_3
    - name: transit
      theta: theta_transit
      of:
        - name: transit_walk
          theta: theta_submode
          of: [bart, commuter_rail, light_rail, express_bus, local_bus]
        - name: transit_drive
          theta: theta_submode
          of: [park_and_ride, kiss_and_ride]
