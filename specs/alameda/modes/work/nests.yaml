# Section 5.4. The forms are inferred: they are the ones that give Table 5.15's rail bonuses.
- name: motor
  theta: theta_motor
  form: unscaled
  of:
    - drive_alone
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
