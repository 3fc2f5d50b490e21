# How a traveller chooses among transit paths. Skims and assignments share these rules.
submodes: "{path.submodes}"
must_use: "{path.must_use}"
access: "{path.access}"
lots: "{path}"
first_wait_weight: wait_weight
transfer_wait_weight: wait_weight
walk_weight: walk_weight
drive_weight: drive_weight
fare_weight: minutes_per_fare_dollar
transfer_penalty: transfer_minutes
max_first_wait: longest_first_wait
max_cost: longest_path
