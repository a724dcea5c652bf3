"""The factors to SI of the units that most plant files use.

Loading pint takes longer than all the rest of reading a plant file, so it is left for other units.
The digits are pint's own, rounding included, and a test holds them against it.
"""

# By SI unit, then by the unit as `units` spells it for pint.
FACTORS_TO_SI: dict[str, dict[str, float]] = {
    "m": {"um": 1e-06, "mm": 0.001, "cm": 0.01, "in": 0.0254, "ft": 0.30479999999999996},
    "m^2": {"mm^2": 1e-06, "cm^2": 0.0001, "in^2": 0.00064516, "ft^2": 0.09290303999999999},
    "m^3": {"L": 0.0010000000000000002, "gal": 0.0037854117839999993},
    "m^4": {"cm^4": 1e-08, "in^4": 4.1623142559999997e-07},
    "kg": {"t": 1000.0, "lb": 0.4535923700000001},
    "kg/m^3": {"lb/ft^3": 16.01846337396015},
    "N": {"kN": 1000.0, "lbf": 4.4482216152605005},
    "N*m": {
        "kN*m": 1000.0,
        "kgf*m": 9.80665,
        "in*lbf": 0.1129848290276167,
        "ft*lbf": 1.3558179483314001,
    },
    "Pa": {
        "kPa": 1e3,
        "bar": 1e5,
        "MPa": 1e6,
        "GPa": 1e9,
        "psi": 6894.7572931683635,
        "ksi": 6894757.293168363,
    },
    "W": {"kW": 1000.0, "hp": 745.6998715822701},
    "rad/s": {"rpm": 0.10471975511965977},
    "m^3/s": {
        "m^3/h": 0.0002777777777777778,
        "m^3/day": 1.1574074074074073e-05,
        "gal/min": 6.309019639999999e-05,
    },
    "m^3/m^2/s": {"L/m^2/day": 1.1574074074074076e-08},
    "s": {
        "min": 60.0,
        "h": 3600.0,
        "day": 86_400.0,
        "week": 604_800.0,
        "month": 2_629_800.0,
        "year": 31_557_600.0,
    },
}
