"""Mode choice in plain arithmetic, from a run's skims and the choosers' own attributes."""

from collections import Counter
from math import isfinite

from tests.specs.alameda.by_hand import shares

# What the report leaves out, as the spec assumes it.
TO_1989, TO_1990 = 124.0 / 172.2, 130.7 / 172.2
CENTS_PER_MILE, MINUTES_PER_MILE = 18.29, 20
PEOPLE = {"drive_alone": 1, "shared_2": 2, "shared_3": 3.5}

WALK_ACCESS = ["walk_local", "walk_muni", "walk_premium", "walk_bart"]
TO_LOT, FROM_LOT = ["drive_premium", "drive_bart"], ["premium_drive", "bart_drive"]
GROUPS = {"shared": ["shared_2", "shared_3"], "transit": WALK_ACCESS + TO_LOT + FROM_LOT}
# Each tour mode's skims on the way out and on the way back.
PATHS = {
    "driver": ("drive_alone", "drive_alone"),
    "passenger": ("shared_2", "shared_2"),
    "walk": ("walk", "walk"),
    "bike": ("bike", "bike"),
    "walk_transit": ("walk_transit", "walk_transit"),
    "drive_transit": ("drive_transit", "transit_drive"),
}
TOUR_NESTS = 0.72, [["driver", "passenger"], ["walk", "bike"], ["walk_transit", "drive_transit"]]
TRIP_NESTS = 0.7011, [list(PEOPLE), ["walk", "bike"], WALK_ACCESS, TO_LOT + FROM_LOT]


def terms(model, variables):
    """Each mode, row of the model and value that enter a utility."""
    for name, modes in model:
        for mode in variables if modes == "all" else GROUPS.get(modes, [modes]):
            if value := variables.get(mode, {}).get(name):
                yield mode, (name, modes), value


def probabilities(model, variables, nests):
    utilities = dict.fromkeys(variables, 0.0)
    for mode, row, value in terms(model, variables):
        utilities[mode] += model[row] * value
    theta, groups = nests
    return shares(
        {
            number: (theta, {mode: utilities[mode] for mode in group if mode in utilities})
            for number, group in enumerate(groups)
        }
    )


class Inputs:
    """`tour` and `trip` give the variables of each mode that is open to a chooser."""

    def __init__(self, result):
        self.matrices = result.matrices
        self.estimated = "estimated" in result.spec.scenarios
        work = result.tables["tours"].query("purpose == 'work'")
        self.commutes = dict(zip(work.person_id, work["mode"], strict=True))
        self.zones, self.households, self.persons, self.tours = (
            result.tables[name].to_dict("index")
            for name in ("zones", "households", "persons", "tours")
        )
        self.places = {zone: n for n, zone in enumerate(result.matrices["on_foot"].zones)}

    def service(self, mode, origin, destination, period):
        """The minutes and the data's cents of one way, or None if there is no path."""

        def skim(name, owner=mode, suffix=f"__{period}"):
            cell = self.places[origin], self.places[destination]
            return float(self.matrices[owner][name + suffix][cell])

        if mode == "walk":
            found = {"walk_mode_time": MINUTES_PER_MILE * skim("distance", "on_foot", "")}
        elif mode == "bike":
            found = {"bike_time": skim("time", "by_bike", "")}
        elif mode in PEOPLE:
            cents = CENTS_PER_MILE * skim("distance") + skim("toll")
            found = {"in_vehicle": skim("time"), "cents": cents / PEOPLE[mode]}
        elif skim("in_vehicle") == 0:
            return None
        else:
            found = {
                "in_vehicle": skim("in_vehicle"),
                "first_wait": skim("first_wait"),
                "second_wait": skim("transfer_wait"),
                "walk_time": skim("walk"),
                "cents": 100 * skim("fare"),
            }
            if "drive" in mode:
                found["drive_time"] = skim("drive_time")
                found["cents"] += CENTS_PER_MILE * skim("drive_distance")
        walked = found.get("walk_mode_time", 0) + found.get("walk_time", 0)
        found["short_walk"] = min(walked, MINUTES_PER_MILE)
        found["long_walk"] = walked - found["short_walk"]
        return Counter(found) if all(map(isfinite, found.values())) else None

    def traits(self, tour, destination):
        """The variables that are the same for every mode."""
        home, zone = self.households[tour["household_id"]], self.zones[destination]
        age, income = self.persons[tour["person_id"]]["age"], home["income"] * TO_1989
        autos, workers = home["vehicles"], home["num_workers"]
        factors = "network", "crossing", "safety", "vitality", "topology"
        return {
            **{factor: zone[f"PEF_{factor.upper()}"] in (1, 2) for factor in factors},
            "parking_index": zone["PARKING_INDEX"],
            "stops": tour["stops_before"] + tour["stops_after"],
            "size=1": home["hhsize"] == 1,
            "size<=2": home["hhsize"] <= 2,
            "age<=10": age <= 10,
            "age<16": age < 16,
            "age=16..19": 16 <= age <= 19,
            "autos=0": autos == 0,
            "autos<workers": autos > 0 and autos < workers,
            "autos>=workers": autos > 0 and autos >= workers,
            "low_income": income < 30000,
            "income": "0_30k" if income < 30000 else "30_60k" if income < 60000 else "60k",
        }

    def tour(self, tour):
        here, there, to_work = tour["origin"], tour["destination"], tour["purpose"] == "work"
        traits, zone = self.traits(tour, there), self.zones[there]
        parking = 8 * zone["PRKCST"] if to_work else zone["OPRKCST"]  # the summary's Table 3.1
        may_drive = not traits["autos=0"] and not traits["age<16"]
        may_park = may_drive or (self.estimated and not traits["age<16"])
        allowed = {"driver": may_drive, "drive_transit": may_park and to_work}
        if tour["purpose"] == "subtour":
            allowed["driver"] = self.commutes[tour["person_id"]] == "driver"
            allowed["bike"] = self.persons[tour["person_id"]]["bike_at_work"]
        found = {}
        for mode, (path_out, path_back) in PATHS.items():
            out = self.service(path_out, here, there, tour["time_out"])
            back = self.service(path_back, there, here, tour["time_back"])
            if out and back and allowed.get(mode, True):
                both = out + back
                cost = (both["cents"] + _share(parking, path_out)) * TO_1990
                found[mode] = {**traits, **both, "cost": cost, f"cost_{traits['income']}": cost}
        return found

    def trip(self, trip, model):
        tour, there = self.tours[trip["tour_id"]], trip["destination"]
        traits, main = self.traits(tour, there), tour["mode"]
        traits |= {
            main: 1,
            "night": trip["period"] in ("ea", "ev"),
            "stops_not_walk": traits["stops"] * (main != "walk"),
            "stops_on_transit": traits["stops"] * main.endswith("transit"),
        }
        rate = self.zones[there]["PRKCST" if tour["purpose"] == "work" else "OPRKCST"]
        first, last = trip["number"] == 1, trip["number"] == traits["stops"] + 2
        allowed = dict.fromkeys(TO_LOT, first) | dict.fromkeys(FROM_LOT, last)
        allowed["walk"] = main != "driver" or not (first or last)
        parking = 0 if last else rate
        found = {}
        # A mode is open to a tour if the appendix has a constant for the pair.
        for mode in ["walk"] if main == "walk" else [m for name, m in model if name == main]:
            way = self.service(mode, trip["origin"], there, trip["period"])
            if way and allowed.get(mode, True):
                cost = (way["cents"] + _share(parking, mode)) * TO_1990
                found[mode] = {**traits, **way, "cost": cost}
        return {mode: found[mode] for mode in TO_LOT + FROM_LOT if mode in found} or found


def _share(parking, mode):
    return parking / PEOPLE[mode] if mode in PEOPLE else 0
