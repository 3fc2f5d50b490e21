# The reports print no weights for choosing a path, so these are the Alameda model's.
submodes: "{ride.submodes}"
must_use: "{ride.must_use}"
access: "{ride.access}"
egress: "{ride.egress}"
lots: park_and_ride
first_wait_weight: wait_weight
transfer_wait_weight: wait_weight
walk_weight: walk_weight
drive_weight: drive_weight
fare_weight: minutes_per_fare_dollar
transfer_penalty: transfer_minutes
max_first_wait: longest_first_wait
max_cost: longest_path
