# The rows of thetas in Table 5.19.
- name: transit_walk
  theta: theta_submode
  of: [bart, commuter_rail, light_rail, express_bus, local_bus]
