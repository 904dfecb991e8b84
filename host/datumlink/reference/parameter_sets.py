"""Every published parameter set, written once. All are in the coordinate-frame convention.

The ids A1 to D name the appendices of GOST R 51794-2008 (in the order of the Russian alphabet),
P1 to P6 the rows of Table P4.2 of the PZ-90.11 document. EPSG values are from dataset v11.022.
"""

from dataclasses import astuple, dataclass

from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.reference._arrays import checked_epoch
from datumlink.reference._names import name_key
from datumlink.reference.helmert import Helmert

__all__ = ["DEFAULT_EPOCH", "PARAMETER_SETS", "ParameterSet", "get_parameter_set"]

DEFAULT_EPOCH = 2026.0
"""When time-dependent sets are evaluated. It is fixed, not today, so that results repeat."""


@dataclass(frozen=True)
class ParameterSet:
    """A published transformation from the datum named `source` to the one named `target`.

    `accuracy_m` is EPSG's figure. For a set that is the sum of two EPSG operations it is the
    root sum of their squares. `epsg` may run the other way. `rates` are per year from `epoch`.
    """

    name: str
    source: str
    target: str
    helmert: Helmert
    accuracy_m: float | None
    publication: str
    epsg: int | None = None
    epoch: float | None = None
    rates: Helmert | None = None

    def at(self, epoch: float) -> Helmert:
        """The parameters at a decimal year from 1900 to 2100: p + rate (epoch - t0), exact."""
        epoch = checked_epoch(epoch)
        if self.rates is None or self.epoch is None:
            return self.helmert
        years = epoch - self.epoch
        pairs = zip(astuple(self.helmert), astuple(self.rates), strict=True)
        return Helmert(*(round(value + rate * years, 12) for value, rate in pairs))


# Parameters are dx, dy, dz in metres, wx, wy, wz in mas, and scale in ppm.
# fmt: off
_GOST = (  # name, from, to, parameters, accuracy in metres, EPSG code
    ("A1", "sk42",    "pz90.02",     (23.93, -141.03, -79.98, 0, -350, -790, -0.22), 4,    None),
    ("A2", "sk95",    "pz90.02",     (24.83, -130.97, -81.74, 0,    0, -130, -0.22), 1,    None),
    ("B1", "sk42",    "pz90",        (25,    -141,    -80,    0, -350, -660,  0),    4,    15844),
    ("B2", "sk95",    "pz90",        (25.90, -130.94, -81.76, 0,    0,    0,  0),    1,    1257),
    ("V",  "pz90.02", "wgs84-g1150", (-0.36,    0.08,   0.18, 0,    0,    0,  0),    0.17, 7961),
    ("G",  "pz90",    "wgs84",       (-1.10,   -0.30,  -0.90, 0,    0, -200, -0.12), None, None),
    ("D",  "pz90.02", "pz90",        (1.07,     0.03,  -0.02, 0,    0,  130,  0.22), 0.17, 7702),
)
_TO_PZ90_11 = (  # name, from, parameters, accuracy in metres, EPSG code, epoch
    ("P1", "sk42", (23.557, -140.844, -79.778, -2.3, -346.46, -794.21, -0.228), 4, None, None),
    ("P2", "sk95", (24.457, -130.784, -81.538, -2.3, 3.54, -134.21, -0.228), 1, None, None),
    ("P3", "pz90", (-1.443, 0.156, 0.222, -2.3, 3.54, -134.21, -0.228), 0.2, 7704, None),
    ("P4", "wgs84-g1150", (-0.013, 0.106, 0.022, -2.3, 3.54, -4.21, -0.008), 0.18, None, None),
    ("P5", "pz90.02", (-0.373, 0.186, 0.202, -2.3, 3.54, -4.21, -0.008), 0.07, 7703, 2010.0),
    ("P6", "itrf2008", (0.003, 0.001, 0, -0.019, 0.042, -0.002, 0), 0.004, 7960, 2010.0),
)
_EPSG = (  # code, from, to, parameters, accuracy in metres, epoch
    (7705, "gsk2011", "pz90.11", (0, 0.014, -0.008, -0.562, -0.019, 0.053, -0.0006), 0.03, 2011.0),
    (7960, "pz90.11", "itrf2008", (-0.003, -0.001, 0, 0.019, -0.042, 0.002, 0), 0.004, 2010.0),
    (9773,  "gsk2011", "wgs84", (),                                             1,    None),
    (5044,  "sk42",    "wgs84", (23.57, -140.95, -79.8,  0, -350, -790, -0.22), 3,    None),
    (5043,  "sk95",    "wgs84", (24.47, -130.89, -81.56, 0,    0, -130, -0.22), 1,    None),
    (1244,  "pz90",    "wgs84", (-1.08,   -0.27,  -0.9,  0,    0, -160, -0.12), 0.5,  None),
    (1267,  "sk42",    "wgs84", (23.92, -141.27, -80.9,  0, -350, -820, -0.12), 4,    None),
    (1281,  "sk95",    "wgs84", (24.82, -131.21, -82.66, 0,    0, -160, -0.12), 1,    None),
    (15843, "pz90",    "wgs84", (0,        0,      1.5,  0,    0,  -76,  0),    1.5,  None),
    (15865, "sk42",    "wgs84", (25,    -141,    -78.5,  0, -350, -736,  0),    4.5,  None),
    (1254,  "sk42",    "wgs84", (28,    -130,    -95,    0,    0,    0,  0),    None, None),
    (7668, "wgs84-g1150", "wgs84-g1762", (-0.006, 0.005, 0.020, 0, 0, 0, -0.0045), 0.02, 2001.0),
    (7667, "wgs84-g1674", "wgs84-g1762",
        (-0.004, 0.003, 0.004, 0.27, -0.27, 0.38, -0.0069), 0.01, 2005.0),
    (9756, "wgs84-g1762", "wgs84-g2139",
        (0.0058, -0.0064, 0.007, 0.08, 0.04, 0.12, -0.0044), 0.01, 2021.0),
    (10607, "wgs84-g2139", "wgs84-g2296",
        (0.0026, 0.0054, -0.0009, -0.01, -0.07, 0, 0.00006), 0.01, 2024.0),
    (7670,  "wgs84-g1150", "itrf2000", (), 0.02, None),
    (7669,  "wgs84-g1674", "itrf2008", (), 0.01, None),
    (7666,  "wgs84-g1762", "itrf2008", (), 0.01, None),
    (9757,  "wgs84-g2139", "itrf2014", (), 0.01, None),
    (10608, "wgs84-g2296", "itrf2020", (), 0.01, None),
    (7790, "itrf2008", "itrf2014", (-0.0016, -0.0019, -0.0024, 0, 0, 0,  0.00002), 0.01,  2010.0),
    (9992, "itrf2008", "itrf2020", (-0.0002, -0.0010, -0.0033, 0, 0, 0,  0.00029), 0.01,  2015.0),
    (9991, "itrf2014", "itrf2020", (0.0014,   0.0009, -0.0014, 0, 0, 0,  0.00042), 0.001, 2015.0),
    (6300, "itrf2000", "itrf2008", (0.0019,   0.0017,  0.0105, 0, 0, 0, -0.00134), 0.01,  2000.0),
    (9963, "wgs84-g1150", "wgs84-g1674",
        (-0.0024, 0.0016, 0.0232, -0.27, 0.27, -0.38, 0.00208), 0.02, 2005.0),
    # These define their targets, so EPSG states 0 m. But each reaches one realisation of ETRS89,
    # and 0.1 m is EPSG's figure for all of them together. It prints those as position-vector.
    (10586, "itrf2020", "etrs89",
        (0.0538, 0.0518, -0.0822, -2.106, -12.74, 20.592, 0.00225), 0.1, 2015.0),
    (8405, "itrf2014", "etrs89",
        (0.0547, 0.0522, -0.0741, -1.701, -10.29, 16.632, 0.00212), 0.1, 2010.0),
    (10587, "itrf2020", "etrs89",
        (-0.0014, -0.0009, 0.0014, -2.21, -13.806, 20.02, -0.00042), 0.1, 2015.0),
    (10573, "itrf2020", "etrs89", (0, 0, 0, -2.236, -13.494, 19.578, 0), 0.1, 2015.0),
    (10334, "itrf2020", "nad83-2011",
        (1.0039, -1.90961, -0.54117, 26.78138, -0.42027, 10.93206, -0.00005109), 0, 2010.0),
    (8970, "itrf2014", "nad83-2011",
        (1.0053, -1.90921, -0.54157, 26.78138, -0.42027, 10.93206, 0.00036891), 0, 2010.0),
)
_RATES = {
    7790: Helmert(0,        0,       0.0001, scale_ppm=-0.00003),
    9992: Helmert(0,        0.0001, -0.0001, scale_ppm=-0.00003),
    9991: Helmert(0,        0.0001, -0.0002),
    6300: Helmert(-0.0001, -0.0001,  0.0018, scale_ppm=-0.00008),
    9963: Helmert(-0.0001, -0.0001,  0.0018, scale_ppm=-0.00008),
    10586: Helmert(0.0001,  0,      -0.0017, -0.081, -0.49,  0.792,  0.00011),
    8405:  Helmert(0.0001,  0.0001, -0.0019, -0.081, -0.49,  0.792,  0.00011),
    10587: Helmert(0,      -0.0001,  0.0002, -0.085, -0.531, 0.77),
    10573: Helmert(0,       0,       0,      -0.086, -0.519, 0.753),
    10334: Helmert(0.00079, -0.0007, -0.00124, 0.06667, -0.75744, -0.05133, -0.00007201),
    8970:  Helmert(0.00079, -0.0006, -0.00144, 0.06667, -0.75744, -0.05133, -0.00007201),
}

PARAMETER_SETS = (
    *(ParameterSet(name, source, target, Helmert(*values), accuracy_m, "GOST R 51794-2008", code)
      for name, source, target, values, accuracy_m, code in _GOST),
    *(ParameterSet(name, source, "pz90.11", Helmert(*values), accuracy_m, "PZ-90.11 document",
                   code, epoch)
      for name, source, values, accuracy_m, code, epoch in _TO_PZ90_11),
    *(ParameterSet(f"EPSG:{code}", source, target, Helmert(*values), accuracy_m, "EPSG",
                   code, epoch, _RATES.get(code))
      for code, source, target, values, accuracy_m, epoch in _EPSG),
)
# fmt: on

# A later entry wins, so 7960 is EPSG's own set and not P6, its reverse.
_BY_KEY = {
    key: each
    for each in PARAMETER_SETS
    for key in (name_key(each.name), *([str(each.epsg), f"epsg{each.epsg}"] if each.epsg else []))
}


def get_parameter_set(text: str) -> ParameterSet:
    """The set with that id (`P1`) or EPSG code (`5044`, `EPSG:5044`)."""
    try:
        return _BY_KEY[name_key(text)]
    except KeyError:
        raise InputError(f"unknown parameter set {quote(text)}") from None
