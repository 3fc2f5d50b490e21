# Figure 5.1. Only the unscaled form gives Table 5.2's shares of workers.
- {name: w0, theta: theta_w0, form: unscaled, of: [w0a0, w0a1, w0a2]}
- {name: w1, theta: theta_w1, form: unscaled, of: [w1a0, w1a1, w1a2]}
- {name: w2, theta: theta_w2, form: unscaled, of: [w2a0, w2a1, w2a2]}
