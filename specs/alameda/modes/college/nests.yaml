# The rows of thetas in Table 5.21. The forms are inferred, as for work.
- name: group
  theta: theta_group
  form: unscaled
  of:
    - passenger
    - name: transit_walk
      theta: theta_submode
      of: [bart, commuter_rail, light_rail, express_bus, local_bus]
