"""The same three made-up events in every format. Written for these tests."""

import io
import json

import numpy as np
import pandas as pd

import nespcore as nc

TRUTH = pd.DataFrame(
    {
        "time": np.array(
            ["2003-01-02T03:04:05.5", "2003-02-14T23:59:59.2", "2004-12-31T12:00:00"],
            "datetime64[us]",
        ),
        "latitude": [38.5, -0.25, 36.75],
        "longitude": [22.25, -179.5, -0.5],
        "depth": [14.4, 0.0, 120.0],
        "magnitude": [3.1, 4.6, 5.0],
    }
)
EVENTS = list(TRUTH.itertuples(index=False))


def lines(layout, header="", separator="\n"):
    rows = (
        layout.format(
            k=k + 1,
            t=e.time,
            y=e.latitude,
            x=e.longitude,
            z=e.depth,
            m=e.magnitude,
            s=e.time.second + e.time.microsecond / 1e6,
            e=e.time.timestamp(),
        )
        for k, e in enumerate(EVENTS)
    )
    return separator.join([*filter(None, [header]), *rows, ""])


def written(format):
    file = io.BytesIO()
    nc.write_catalog(TRUTH, file, format=format)
    return file.getvalue()


def workbook():
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        pd.DataFrame({"About": ["Made up"]}).to_excel(book, sheet_name="notes")
        TRUTH.to_excel(book, sheet_name="events", startrow=2, index=False)
    return file.getvalue()


def ndk():
    moments = [
        f"{10 ** (1.5 * e.magnitude + 16.1 - power):7.3f}"
        for e, power in zip(EVENTS, (20, 23, 23), strict=True)
    ]
    return "".join(
        f"PDE  {e.time - pd.Timedelta(seconds=1.5):%Y/%m/%d %H:%M:%S.%f}"[:26]
        + "  10.00   10.00  33.0 5.0 0.0 NOWHERE\n"
        f"C{e.time:%Y%m%d%H%M}A   B:  1    1  40 S:  1    1  50 M:  0    0   0 CMT: 1 TRIHD:  0.6\n"
        f"CENTROID:      1.5 0.9{e.latitude:7.2f} 0.06{e.longitude:8.2f} 0.09{e.depth:6.1f}  1.0 "
        "FREE\n"
        f"{power}  1.000 0.100\n{'V10':49}{moment}\n"
        for e, power, moment in zip(EVENTS, (20, 23, 23), moments, strict=True)
    )


def isf():
    blocks = (
        f"Event {k} Nowhere\n   Date       Time        Err   RMS Latitude Longitude\n"
        + f"{e.time:%Y/%m/%d %H:%M:%S.%f}"[:22].ljust(36)
        + f"{e.latitude:8.4f} {e.longitude:9.4f}{e.depth:22.1f}{'ke ABC':>45}{k:15}\n (#PRIME)\n"
        + f"{'2001/01/01 00:00:00.00':36} 10.0000   10.0000{'XYZ':>67}{99:15}\n\n"
        + f"Magnitude  Err Nsta Author      OrigID\nmb     9.0{99:28}\n"
        + f"ML    {e.magnitude:4.1f}{k:28}\n\n"
        for k, e in enumerate(EVENTS)
    )
    return f"DATA_TYPE EVENT IMS1.0\nMade up\n{''.join(blocks)}STOP\n"


GEOJSON = {
    "type": "FeatureCollection",
    "features": [
        {
            "type": "Feature",
            "id": f"made{k}",
            "properties": {"mag": e.magnitude, "time": e.time.value // 10**6, "tz": 120},
            "geometry": {"type": "Point", "coordinates": [e.longitude, e.latitude, e.depth]},
        }
        for k, e in enumerate(EVENTS)
    ],
}
CSV = lines("{t:%Y-%m-%dT%H:%M:%S.%f}Z,{y},{x},{z},{m}", "time,latitude,longitude,depth,mag")
TEXTS = {
    "table": CSV,
    "quakeml": written("quakeml").decode(),
    "geojson": json.dumps(GEOJSON),
    "zmap": lines("{x} {y} {t.year}.1 {t.month} {t.day} {m} {z} {t.hour} {t.minute} {s}"),
    "ndk": ndk(),
    "isf": isf(),
    "scsn": """# Made up
2003 01 02  03 04 05.50  38 30.00  22 15.00 C 3.1     14.40 10     0.18        1
2003 02 14  23 59 59.20  -0 15.00-179 30.00 0.5 4.6      0.00108     0.18        2
2004 12 31  12 00 00.00  36 45.00  -0 30.00 A 5.0    120.00  8    10.18        3
### Number of rows returned:3
""",
    "jma": """\
J2003010212040550 010 383000 010  221500 010 144    31v   511   4142NOWHERE                  12A
U200302150859592     - 015      -17930        0     46B
J200412312100         3645      -  030      120     50J   1113
""",
    "koeri": lines(
        "00000{k} 1 {t:%Y.%m.%d %H:%M:%S.%f} {y} {x} {z} {m} 0.0 2.0 0.0 0.0 Ke NO WHERE [1 km]",
        "No Deprem Kodu Olus tarihi Olus zamani Enlem Boylam Der(km) xM MD ML Mw Ms Mb Tip Yer",
    ),
    "hypodd": lines("{k} {y} {x} {z} 1 2 3 4 5 6 {t:%Y %m %d %H %M} {s} {m} 0 0 0 0 0.1 0.1 1"),
    "growclust": lines("{t:%Y %m %d %H %M} {s} {k} {y} {x} {z} {m} 1 1 1 0 0 0 0 0 -1 -1 -1 9 9 9"),
}
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "parquet": written("parquet"),
    "excel": workbook(),
}


def read(content, **options):
    return nc.read_catalog(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def assert_is_truth(catalog, truth=TRUTH):
    pd.testing.assert_frame_equal(catalog.iloc[:, :5], truth, check_exact=True)
