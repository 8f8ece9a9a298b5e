"""The files that the walks' users arrive with. All are fictional."""

import csv
import math
from datetime import date, datetime, timedelta
from itertools import pairwise

import xlsxwriter

STATIONS = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir"]


def write_csv(path, header, rows):
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return path


def last_twelve_months():
    """The first day of each month, and of the next."""
    now = date.today().year * 12 + date.today().month - 1
    firsts = [date(number // 12, number % 12 + 1, 1) for number in range(now - 12, now + 1)]
    return list(pairwise(firsts))


def town_inventory(folder):
    """A GIS export with no hours. Station n has two pumps that lift 99 n gpm by 80 ft: 2 n hp."""
    header = (
        "OBJECTID,FacilityID,LiftStationID,Position,PumpOn,PumpHP,DesignPointHeadFT,"
        "DesignPointFlowGPM"
    )
    rows = [
        [f"{n}{place}", f"LS{n}{letter}", name, role, 3844.4, 5 * n, 80, 99 * n]
        for n, name in enumerate(STATIONS, 1)
        for place, (letter, role) in enumerate([("A", "LEAD"), ("B", "LAG1")])
    ]
    return write_csv(folder / "town.csv", header, rows)


def town_bills(folder):
    """Station n uses 2,000 n kWh a month."""
    rows = [
        [f"4410-{n}", f"{name} Lift Station", start, end - timedelta(1), 2000 * n, f"${600 * n}"]
        for n, name in enumerate(STATIONS, 1)
        for start, end in last_twelve_months()
    ]
    header = "Account,Service Address,Bill Start,Bill End,kWh Used,Amount Due"
    return write_csv(folder / "bills.csv", header, rows)


def pump_schedule(folder):
    """As on a drawing: a title, a header of two rows, two pumps in one row, and notes below."""
    rows = [
        ["CHWP-1", "CHILLED WATER", 960, 85, 81, 30, "460/3/60", "NO", "1"],
        ["CWP-1,2", "CONDENSER WATER", 1200, 60, 83, 25, "460/3/60", "NO", "1"],
        ["HWP-1", "HEATING HOT WATER", 320, 65, 74, 10, "460/3/60", "YES", ""],
        ["HWP-2", "HEATING HOT WATER (STANDBY)", 320, 65, 74, 10, "460/3/60", "YES", ""],
        ["SP-1", "ELEVATOR SUMP", 50, 20, "-", "1/2", "115/1/60", "NO", ""],
        ["FP-1", "FIRE PUMP", 750, 230, 76, 75, "460/3/60", "NO", ""],
    ]
    with xlsxwriter.Workbook(folder / "schedule.xlsx") as book:
        sheet = book.add_worksheet("M-601")
        sheet.merge_range(0, 0, 0, 8, "PUMP SCHEDULE")
        titles = ["MARK", "SERVICE", "GPM", "HEAD (FT)", "EFF %", None, None, "VFD", "REMARKS"]
        for column, title in enumerate(titles):
            if title:
                sheet.merge_range(1, column, 2, column, title)
        sheet.merge_range(1, 5, 1, 6, "MOTOR")
        sheet.write_row(2, 5, ["HP", "V/PH/HZ"])
        for number, row in enumerate(rows, 3):
            sheet.write_row(number, 0, row)
        sheet.write_column(10, 0, ["NOTES:", "1. PROVIDE A TRIPLE DUTY VALVE."])
    return folder / "schedule.xlsx"


def wells(folder):
    """Each lifts 792 gpm by 200 ft, which is 40 hp or 29.83 kW of water power."""
    rows = [[f"Well {n}", 100, 792, 200, 0, "Turbine"] for n in range(1, 7)]
    header = "Well,HP,GPM,Pumping level (ft),Discharge pressure (psi),Type"
    return write_csv(folder / "wells.csv", header, rows)


def farm_bills(folder):
    """Each runs 3,000 hours, in five months. Well 2 is 40% efficient overall, the others 75%."""
    rows = []
    for n in range(1, 7):
        for start, end in last_twelve_months():
            hours = 600 if 5 <= start.month <= 9 else 0
            kwh = round(29.828 / (0.40 if n == 2 else 0.75) * hours)
            acre_feet = round(792 * 60 * hours / 325_851, 2)
            rows.append([f"Well {n}", end, (end - start).days, kwh, 0.14 * kwh + 45, acre_feet])
    return write_csv(folder / "bills.csv", "Meter,Read date,Days,kWh,Total $,Acre-feet", rows)


# Flow, head and efficiency at the best point, and the motor's kW.
UNLIKE_PUMPS = {"P1": (220, 48, 78, 45), "P2": (400, 50, 82, 75), "P3": (120, 52, 70, 30)}


def station(folder):
    rows = [[tag, "Hill", kw, 92.5, 30, "Booster"] for tag, (*_, kw) in UNLIKE_PUMPS.items()]
    header = "Tag,Station,Motor kW,Motor eff %,Static head (m),Service"
    return write_csv(folder / "station.csv", header, rows)


def station_curves(folder):
    rows = [
        [tag, flow * r, head * (1.25 - r * r / 4), efficiency * r * (2 - r)]
        for tag, (flow, head, efficiency, _) in UNLIKE_PUMPS.items()
        for r in (0, 0.2, 0.4, 0.7, 1, 1.25, 1.45)
    ]
    return write_csv(folder / "curves.csv", "Pump,Q (m3/h),H (m),Eff (%)", rows)


def station_log(folder):
    """Eight days of each pump's kW, and of the main's flow and pressures. A valve throttles it."""
    rows = []
    for hour in range(8 * 24):
        running, head = [(["P2"], 56), (["P1", "P2"], 55), (["P1", "P2", "P3"], 52)][hour % 24 // 8]
        powers, total = [], 0
        for tag, (flow, best_head, efficiency, _) in UNLIKE_PUMPS.items():
            r = 2 * math.sqrt(1.25 - head / best_head) if tag in running else 0
            powers.append(r and flow * r * head * 9.81 / 36 / (efficiency * r * (2 - r)) / 0.925)
            total += flow * r
        readings = [*powers, total, 0.5 + head * 0.0981, 0.5]
        rows.append([datetime(2026, 3, 2) + timedelta(hours=hour), *(f"{x:.3f}" for x in readings)])
    header = "Time,P1 kW,P2 kW,P3 kW,Station flow (m3/h),Discharge pressure (bar),Suction (bar)"
    return write_csv(folder / "logger.csv", header, rows)
