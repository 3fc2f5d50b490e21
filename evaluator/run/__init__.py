"""Running a model: its data, the order of its steps, its checks and its folder."""
