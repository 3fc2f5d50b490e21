"""The seven mode choice models in plain arithmetic, with numbers typed from the printed tables.

Each model takes a `Trip`, and gives its tree: an alternative's value, or `(theta, {children})`.
"""

from math import exp, log

SUBMODES = ["bart", "commuter_rail", "light_rail", "express_bus", "local_bus"]
LOT_MODES = ["park_and_ride", "kiss_and_ride"]
CARS = {"drive_alone": 1, "shared_2": 2, "shared_3": 3.5}
ACCESS, SUBMODE = 0.7194, 0.6835

# What the document leaves out, as the spec assumes it.
TO_1989, TO_1990 = 124.0 / 172.2, 130.7 / 172.2
INCOME = {"q1": 16400, "q2": 44100, "q3": 78100, "q4": 176800}
AUTOS = {"a0": 0, "a1": 1, "a2": 2.46}
CENTS_PER_MILE, LEAST_COST, LONGEST_WALK, LONGEST_RIDE = 18.29, 10, 4, 15

TABLE_5_15 = {
    "drive_alone": (1.5137, 2.0994, 2.1508, 2.2246),
    "shared_2": (3.2807, 3.9470, 4.0088, 4.0128),
    "shared_3": (2.6519, 3.0754, 2.9450, 2.8132),
    "transit_walk": (-1.8100, -2.0397, -2.5208, -3.5006),
    "transit_drive": (-4.3836, -2.9074, -2.2879, -2.1706),
    "bike": (-0.5826, -0.6325, -0.4261, -0.8793),
    "bart": (-1.2004,) * 4,
    "commuter_rail": (-0.6577,) * 4,
    "light_rail": (-1.0883,) * 4,
    "express_bus": (-2.2898,) * 4,
    "local_bus": (-1.7341,) * 4,
    "park_and_ride": (-3.6850, -2.2724, -1.6925, -1.5503),
    "kiss_and_ride": (-4.2580, -3.1115, -2.6290, -2.7778),
}
# Table 5.26, in the order of SUBMODES and then LOT_MODES.
SHOP_SUBMODES = (0.12395, 1.24012, -0.03096, 0.81711, 0, 0, -0.99118)
SOCIAL_SUBMODES = (-0.71474, 0.94455, 0.48451, -1.34725, 0, 0, -0.85449)
NON_HOME_SUBMODES = (1.04417, 0.88665, 0.45551, -0.04144, 0)


def inclusive(node):
    if not isinstance(node, tuple):
        return node
    theta, children = node
    total = sum(exp(inclusive(child)) for child in children.values())
    return theta * log(total) if total else float("-inf")


def shares(children):
    """Each alternative's probability. Values come already divided by whatever thetas apply."""
    weights = {name: exp(inclusive(child)) for name, child in children.items()}
    found = {}
    for name, child in children.items():
        if weights[name]:
            below = shares(child[1]) if isinstance(child, tuple) else {name: 1}
            found |= {n: p * weights[name] / sum(weights.values()) for n, p in below.items()}
    return found


class Trip:
    """A zone pair's inputs in one part of the day, from a run's skims and zones."""

    def __init__(self, result, origin, destination, daypart):
        zones = result.tables["zones"]
        self.matrices, self.daypart = result.matrices, daypart
        self.period = {"peak": "am", "off_peak": "md"}[daypart]
        self.pair = zones.index.get_loc(origin), zones.index.get_loc(destination)
        self.home, self.dest = home, dest = zones.loc[origin], zones.loc[destination]
        places = result.tables["places"]
        self.places = set(places.place[destination == places.ZONE])
        self.core, self.size = dest.AREATYPE == 0, home.HHPOP / home.TOTHH
        self.terminal = home.TERMINAL + dest.TERMINAL
        self.area_density = (home.TOTPOP + 2.5 * home.TOTEMP) / (home.RESACRE + home.CIACRE)
        self.net_density = log(1 + home.TOTHH / home.RESACRE)
        self.bike_time = self.cell("by_bike", "time")
        self.walk_time = self.cell("on_foot", "distance") / 3 * 60

    def cell(self, matrices, name):
        return float(self.matrices[matrices][name][self.pair])

    def households(self, quartiles=INCOME, workers=("w0", "w1", "w2"), autos=AUTOS):
        names = [f"households_{q}_{w}_{a}" for q in quartiles for w in workers for a in autos]
        return sum(self.home[name] for name in names)

    def bonus(self, stanford=0, palo_alto=0, berkeley=0):
        given = {"Stanford": stanford, "Palo Alto": palo_alto, "Berkeley": berkeley}
        return sum(given.get(place, 0) for place in self.places)

    def car(self, mode, parking):
        """Minutes in the car, and each person's cost in 1990 cents."""
        time, miles, toll = (
            self.cell(mode, f"{name}__{self.period}") for name in ("time", "distance", "toll")
        )
        back = self.matrices[mode][f"toll__{self.period}"][self.pair[::-1]]
        toll = (toll + float(back)) / 2
        return time, (CENTS_PER_MILE * miles + toll + parking) * TO_1990 / CARS[mode]

    def transit(self, modes):
        """For each of these that has a path: minutes riding, waiting and walking, and the cost."""
        for mode in modes:
            names = "boardings in_vehicle drive_time first_wait transfer_wait walk fare"
            boardings, ride, drive, first, transfer, walk, fare, miles = (
                self.cell(mode, f"{name}__{self.daypart}")
                for name in [*names.split(), "drive_distance"]
            )
            if boardings:
                cost = (100 * fare + CENTS_PER_MILE * miles) * TO_1990
                yield mode, ride + drive, first + transfer, walk, cost

    def unmotorized(self, bike, walk):
        can_ride = self.cell("by_bike", "distance") <= LONGEST_RIDE
        can_walk = self.cell("on_foot", "distance") <= LONGEST_WALK
        return ({"bike": bike} if can_ride else {}) | ({"walk": walk} if can_walk else {})


def ln_cost(cents):
    return log(max(cents, LEAST_COST))


def work(trip, quartile, autos):
    """Tables 5.12 and 5.15."""
    final = {mode: row[int(quartile[1]) - 1] for mode, row in TABLE_5_15.items()}
    vehicles, income = AUTOS[autos], min(INCOME[quartile] * TO_1989, 25000)
    alone, with_others = (trip.households([quartile], [w], [autos]) for w in ("w1", "w2"))
    multi = 2.5 * with_others / (alone + 2.5 * with_others)
    home_jobs, jobs = (log(1 + zone.TOTEMP / zone.TOTACRE) for zone in (trip.home, trip.dest))
    own = {
        "drive_alone": -9.234 + 1.2240 * vehicles - 0.2454 * (1 - multi + 2.5 * multi)
        - 0.3099 * trip.size + 5.878e-05 * income - 1.086 * trip.core,
        "shared_2": -13.310 + 0.9023 * vehicles + 0.8370 * (vehicles == 1) - 0.9297 * multi
        + 5.049e-05 * income,
        "shared_3": -13.780 + 0.9357 * vehicles + 5.049e-05 * income,
    }  # fmt: skip
    motor = {}
    for mode, pick_up in zip(CARS, (0, 5, 7), strict=True):
        time, cost = trip.car(mode, trip.dest.PRKCST * 4)
        service = -0.03326 * (time + pick_up) - 0.09305 * trip.terminal - 0.002067 * cost
        if vehicles or mode != "drive_alone":
            motor[mode] = own[mode] + service + final[mode]

    def access(name, modes, constant):
        values = {}
        for mode, ride, wait, walk, cost in trip.transit(modes):
            service = -0.03326 * ride - 0.05233 * wait - 0.09305 * walk - 0.002067 * cost
            utility = constant + 0.5461 * jobs + service
            values[mode] = (utility / ACCESS + final[name]) / SUBMODE + final[mode]
        return {name: (SUBMODE, values)}

    transit = access("transit_walk", SUBMODES, -10.380 + 0.5501 * (vehicles == 0))
    if vehicles:
        constant = -12.250 + 0.5697 * vehicles + 1.147 * trip.core
        transit |= access("transit_drive", LOT_MODES, constant)
    bike = -8.268 + 0.3243 * home_jobs - 0.03326 * trip.bike_time + trip.bonus(2.09, 1.584, 1.01)
    walk = -2.137 * log(trip.walk_time) + 0.1418 * jobs
    motor["transit"] = ACCESS, transit
    return {"motor": (0.9208, motor)} | trip.unmotorized(bike + final["bike"], walk)


def _both_accesses(trip, vehicles, service, constants, finals, submodes):
    """The transit nest of Tables 5.16 and 5.17. The pairs are for walk and drive access."""
    bonus = dict(zip(SUBMODES + LOT_MODES, submodes, strict=True))
    nests = {}
    for n, modes in enumerate([SUBMODES, LOT_MODES] if vehicles else [SUBMODES]):
        values = {}
        for mode, *parts in trip.transit(modes):
            utility = constants[n] + service(*parts) + SUBMODE * bonus[mode]
            values[mode] = (utility / ACCESS + finals[n]) / SUBMODE
        nests[f"access_{n}"] = SUBMODE, values
    return ACCESS, nests


def shop(trip, autos, income, no_worker):
    """Tables 5.16 and 5.26. Income is in thousands of 1989 dollars."""

    def service(ride, wait, walk, cost):
        return -0.05815 * (ride + wait + walk) - 0.2262 * ln_cost(cost)

    vehicles = AUTOS[autos]
    own = {
        "drive_alone": 0.5495 + 0.1952 * log(income) - 0.2273 * no_worker - 0.17250,
        "shared_2": -0.3612 + 0.6635 * log(trip.size) + 0.1118 * log(income) + 0.67729,
        "shared_3": -2.4860 + 2.2360 * log(trip.size) + 1.97792,
    }
    motor = {}
    for mode in list(CARS)[vehicles == 0 :]:
        time, cost = trip.car(mode, trip.dest.OPRKCST)
        density = -0.4701 * log(trip.area_density)
        motor[mode] = own[mode] + density + service(time, 0, trip.terminal, cost)
    either = -1.7470 + 2.3750 * trip.core
    constants = either - 0.3352 * vehicles + 3.2910 * (vehicles == 0), either
    finals = -1.13135, 0.61840
    motor["transit"] = _both_accesses(trip, vehicles, service, constants, finals, SHOP_SUBMODES)
    bike = -3.9280 - 0.05815 * trip.bike_time + trip.bonus(2.488, 1.377, 1.630) + 0.73596
    walk = -0.05815 * trip.walk_time + 1.7350 * (vehicles == 0)
    return {"motor": (0.4847, motor)} | trip.unmotorized(bike, walk)


def social(trip, autos, income, no_worker):
    """Tables 5.17 and 5.26."""

    def service(ride, wait, walk, cost):
        return -0.02745 * ride - 0.06806 * (wait + walk) - 1.1600 * ln_cost(cost)

    def car(mode):
        time, cost = trip.car(mode, trip.dest.OPRKCST)
        return service(time, 0, trip.terminal, cost)

    vehicles = AUTOS[autos]
    either = 1.703 + 0.9694 * trip.core + 0.3217 * log(trip.area_density)
    constants, finals = (either - 0.7475 * vehicles, either), (-0.23152, -0.86661)
    group = {
        "shared_2": -1.437 + 0.2305 * log(income) + car("shared_2") + 0.21099,
        "shared_3": -2.486 + 1.8340 * log(trip.size) + car("shared_3") + 1.67123,
        "transit": _both_accesses(trip, vehicles, service, constants, finals, SOCIAL_SUBMODES),
    }
    alone = {"drive_alone": 1.295 + car("drive_alone") + 0.30386} if vehicles else {}
    bike = -3.149 - 0.00888 * income - 0.02745 * trip.bike_time + trip.bonus(2.2090) - 0.41389
    return alone | {"group": (0.6271, group)} | trip.unmotorized(bike, -0.06806 * trip.walk_time)


def _motorized(trip, parking, ride, wait, walk, cost, transit, submodes=(0,) * 5):
    """The driver's and passenger's level of service, and the nest of transit submodes."""
    cars = [trip.car(mode, parking) for mode in ("drive_alone", "shared_2")]
    driver, passenger = (ride * t + walk * trip.terminal + cost * ln_cost(c) for t, c in cars)
    values = {
        mode: (transit + ride * riding + wait * waiting + walk * walking + cost * ln_cost(cents))
        / SUBMODE
        + submodes[SUBMODES.index(mode)]
        for mode, riding, waiting, walking, cents in trip.transit(SUBMODES)
    }
    return driver, passenger, (SUBMODE, values)


def non_home(trip):
    """Tables 5.18 and 5.26."""
    service = -0.03237, -0.07583, -0.07836, -0.9862
    driver, passenger, transit = _motorized(
        trip, trip.dest.OPRKCST, *service, -2.0540 + 1.98608, NON_HOME_SUBMODES
    )
    motor = {
        "driver": 2.233 - 0.0005277 * trip.area_density + driver - 0.21007,
        "passenger": 0.5104 + passenger + 0.83201,
        "transit": transit,
    }
    bike = -4.769 - 0.03237 * trip.bike_time + 0.33608
    walk = 0.0004173 * trip.area_density - 0.07836 * trip.walk_time
    return {"motor": (0.6271, motor)} | trip.unmotorized(bike, walk)


def grade_school(trip):
    """Tables 5.19 and 5.26."""
    dollars = sum(INCOME[q] * trip.households([q]) for q in INCOME) / trip.home.TOTHH
    persons = 0.004436 * trip.size**3
    constant = 7.3003 + persons + 1.5440 * (trip.home.AREATYPE == 5) - 10.14806
    service = -0.05855, -0.06384, -0.06384, -1.93000
    _, passenger, transit = _motorized(trip, trip.dest.PRKCST, *service, constant)
    passenger += 2.6250 + 0.009757 * dollars * TO_1989 / 1000 + 0.29576
    bike = -3.1550 - 0.05855 * trip.bike_time - 0.88420
    walk = persons - 0.06384 * trip.walk_time
    return {"passenger": passenger, "transit": transit} | trip.unmotorized(bike, walk)


def _vehicles(trip):
    return sum(count * trip.households(autos=[a]) for a, count in AUTOS.items()) / trip.home.TOTHH


def high_school(trip):
    """Tables 5.20 and 5.26."""
    constant = 2.9550 + 0.1442 * trip.net_density - 8.44962
    service = -0.03228, -0.03463, -0.03463, -2.0340
    driver, passenger, transit = _motorized(trip, trip.dest.PRKCST, *service, constant)
    driver += -0.6729 + 3.5580 * _vehicles(trip) - 1.5000 * trip.size + 1.33926
    passenger += 0.1929 + 0.5994 * _vehicles(trip) + 2.13442
    bike = -3.5240 - 0.03228 * trip.bike_time - 28.04515
    group = 0.2583, {"passenger": passenger, "transit": transit}
    return {"driver": driver, "group": group} | trip.unmotorized(bike, -0.03463 * trip.walk_time)


def college(trip):
    """Tables 5.21 and 5.26."""
    service = -0.02731, -0.03923, -0.03923, -0.6920
    driver, passenger, transit = _motorized(trip, trip.dest.PRKCST, *service, -1.4480 + 4.38209)
    driver += -1.461 + 0.7728 * _vehicles(trip) - 0.2638 * trip.size - 0.3973 * trip.net_density
    bike = -3.3980 + trip.bonus(3.216, 2.668, 1.711) - 0.02731 * trip.bike_time + 1.88392
    group = 0.5302, {"passenger": passenger - 5.506 + 6.03074, "transit": transit}
    walk = -0.03923 * trip.walk_time
    return {"driver": driver + 5.45558, "group": group} | trip.unmotorized(bike, walk)
