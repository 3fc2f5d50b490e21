"""Cells of each printed table, with the edges of its ranges."""

import pytest

import evaluator
from tests.specs.scag.southland import SCAG
from tests.support import compute

PRINTED = {
    "4-1": """
        ramp_speed("interchange", 1) 45 | ramp_speed("interchange", 3) 50
        ramp_speed("interchange", 7) 55 | ramp_speed("on_peak", 2) 15 | ramp_speed("on_peak", 5) 30
        ramp_speed("on_off_peak", 4) 30 | ramp_speed("off", 1) 25 | ramp_speed("off", 5) 35""",
    "4-2": """
        arterial_speed("principal", 20, 1) 21 | arterial_speed("principal", 55, 7) 56
        arterial_speed("principal", 40, 4) 34 | arterial_speed("minor", 20, 1) 19
        arterial_speed("minor", 55, 5) 46 | arterial_speed("collector", 35, 3) 24
        arterial_speed("collector", 40, 2) 24 | arterial_speed("collector", 55, 7) 52
        arterial_speed("minor", 15, 4) 23 | arterial_speed("minor", 65, 4) 40""",
    "4-3": """
        signal_capacity(1, 2, 2) 475 | signal_capacity(1, 8, 8) 600 | signal_capacity(2, 4, 6) 550
        signal_capacity(3, 6, 4) 775 | signal_capacity(4, 8, 6) 775 | signal_capacity(5, 2, 8) 525
        signal_capacity(6, 6, 2) 975 | signal_capacity(7, 4, 4) 675""",
    "4-4": """
        open_road_capacity("multi_lane", 45) 1600 | open_road_capacity("multi_lane", 50) 1700
        open_road_capacity("multi_lane", 55) 1800 | open_road_capacity("multi_lane", 60) 1900
        open_road_capacity("two_lane", 55) 1400""",
    "4-5": """
        open_road_capacity("freeway", 35) 1900 | open_road_capacity("freeway", 55) 1900
        open_road_capacity("freeway", 60) 2000 | open_road_capacity("freeway", 65) 2000
        open_road_capacity("freeway", 70) 2100 | open_road_capacity("interchange", 40) 1400
        open_road_capacity("interchange", 45) 1600 | open_road_capacity("interchange", 50) 1700
        open_road_capacity("interchange", 55) 1800 | open_road_capacity("interchange", 60) 1900""",
    "4-6": """
        ramp_capacity("first", 4) 720 | ramp_capacity("first", 5) 1400
        ramp_capacity("additional", 4) 480 | ramp_capacity("additional", 5) 600
        ramp_capacity("additional", 6) 1400 | ramp_capacity("off_peak", 4) 1300""",
    "15-2": """
        payload(1) 21.72 | payload(4) 22.92 | payload(14) 31 | payload(15) 34.95 | payload(6) 9.37
        payload(31) 31.39 | payload(41) 23.44 | payload(43) 26.53 | payload(99) 20.57
        commodity_group(19)=="bulk" 1 | commodity_group(31)=="finished" 1""",
    "15-3": """
        crosswalk(3, "light") 0.814 | crosswalk(5, "medium") 0.64 | crosswalk(8, "light") 0.276
        crosswalk(9, "heavy") 0.974 | crosswalk(10, "medium") 0.022 | crosswalk(13, "heavy") 1""",
    "15-4": """
        truck_rate("households", "light") 0.0767 | truck_rate("agriculture", "heavy") 0.0018
        truck_rate("wholesale", "medium") 0.0994 | truck_rate("warehousing", "heavy") 0.445
        truck_rate("high_cube", "medium") 0.1414 | truck_rate("other", "light") 0.0186""",
    "15-5": """printed_trucks("light") 761439 | printed_trucks("heavy") 271920""",
    "15-7": """
        counted_trucks(4110, "medium") 3241 | counted_trucks(4114, "heavy") 10802
        counted_trucks(4138, "heavy") 432 | counted_trucks(4149, "medium") 6254""",
    "15-9": """
        port_trips_2019("am", "bobtail") 1710 | port_trips_2019("md", "container") 15391
        port_trips_2019("nt", "chassis") 1052""",
    "15-12": """
        truck_time_share("am", "light") 0.188 | truck_time_share("md", "medium") 0.465
        truck_time_share("eve", "heavy") 0.072 | truck_time_share("nt", "heavy") 0.269""",
    "15-13": """
        truck_pce("light", 0, 0.5, "under_2") 1.3 | truck_pce("heavy", 100, 9, "over_6") 9
        truck_pce("heavy", 5, 0.99, "over_6") 6 | truck_pce("heavy", 5, 1, "over_6") 12.5
        truck_pce("heavy", 5.01, 2, "over_6") 11.5 | truck_pce("heavy", 10, 2.01, "4_to_6") 8
        truck_pce("heavy", 10.01, 2, "4_to_6") 6 | truck_pce("medium", 7, 1.5, "2_to_4") 3""",
    "16-1": """
        value_of_time("drive_alone") 33.9 | value_of_time("shared_3") 40.5
        value_of_time("heavy") 70.7 | express_penalty("drive_alone") 0.5""",
    "16-2": """
        delay_alpha("freeway", 65, 1) 1 | delay_beta("freeway", 45, 7) 8
        delay_beta("expressway", 45, 5) 5 | delay_beta("expressway", 45, 6) 6
        delay_beta("expressway", 50, 5) 8 | delay_alpha("other", 55, 1) 0.8
        delay_beta("other", 55, 5) 5 | delay_beta("other", 25, 6) 6""",
    "A1": """
        road_kind(21)=="freeway" 1 | road_kind(80)=="interchange" 1 | road_kind(84)=="on_ramp" 1
        road_kind(81)=="off_ramp" 1 | is_divided(41) 1 | is_divided(42) 0 | is_divided(32) 1
        facility_name(61)=="Major collector" 1""",
    "A2": """
        fleet_share(2019, "gasoline") 0.9748 | fleet_share(2019, "electric") 0.0095
        fleet_share(2020, "electric") 0.0137 | fleet_share(2050, "electric") 0.077""",
    "A3": """
        home_workers(0) 8.91092 | home_workers(24999) 8.91092 | home_workers(25000) 6.38491
        home_workers(75000) 6.1529 | home_workers(199999) 9.37614
        home_workers(200001) 10.68698""",
    "A4": """
        base_telemedicine(17) 1.21 | base_telemedicine(18) 0.67 | base_telemedicine(29) 0.67
        base_telemedicine(30) 1.25 | base_telemedicine(64) 1.28 | base_telemedicine(74) 1.08
        base_telemedicine(75) 1.59""",
}


@pytest.fixture(scope="module")
def spec():
    return evaluator.load(SCAG).spec


@pytest.mark.parametrize("table", PRINTED)
def test_printed_cells(spec, table):
    for cell in PRINTED[table].strip().replace("\n", "|").split("|"):
        call, _, printed = cell.strip().rpartition(" ")
        values, faults = compute(call, "numexpr", spec.lookups)
        assert (float(values[0]), faults[0]) == (pytest.approx(float(printed)), False), call


def test_printed_totals(spec):
    def total(lookup, rows, column):
        call = " + ".join(f"{lookup}({row!r}, {column!r})" for row in rows)
        return compute(call, "numexpr", spec.lookups)[0][0]

    stations, periods = range(4110, 4150), ["am", "md", "pm", "eve", "nt"]
    assert total("counted_trucks", stations, "medium") == 31_359
    assert total("counted_trucks", stations, "heavy") == 55_906
    assert total("port_trips_2019", periods, "container") == 36_266
    areas = spec.dimensions["area"].values()
    assert sum(int(area["cars"]) for area in areas) == pytest.approx(413_987, abs=2)
    assert sum(int(area["trucks"]) for area in areas) == pytest.approx(30_143, abs=2)
