# Figure 2. The models were estimated in ALOGIT, whose nests are unscaled.
- {name: auto, theta: theta, form: unscaled, of: [driver, passenger]}
- {name: non_motorized, theta: theta, form: unscaled, of: [walk, bike]}
- {name: transit, theta: theta, form: unscaled, of: [walk_transit, drive_transit]}
