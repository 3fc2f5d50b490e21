# The rows of thetas in Table 5.18. The forms are inferred, as for work.
- name: motor
  theta: theta_motor
  form: unscaled
  of:
    - driver
    - passenger
    - name: transit_walk
      theta: theta_submode
      of: [bart, commuter_rail, light_rail, express_bus, local_bus]
