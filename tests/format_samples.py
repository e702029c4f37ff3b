"""The same three made-up events in every format. Written for these tests."""

import io
import json
import struct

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


def binary_workbook(rows):
    """The least of an .xls: BIFF8 records in a compound file. A time takes the style of a date."""

    def record(kind, layout, *values, tail=b""):
        body = struct.pack(f"<{layout}", *values) + tail
        return struct.pack("<2H", kind, len(body)) + body

    def cell(row, column, value):
        if isinstance(value, str):
            text = value.encode("utf-16-le")
            return record(0x204, "4HB", row, column, 0, len(value), 1, tail=text)
        if is_time := isinstance(value, pd.Timestamp):
            value = (value - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
        return record(0x203, "3Hd", row, column, is_time, value)

    def entry(name, kind, child, start, size):
        text = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sH2B3i36xiQ", text, len(text), kind, 1, -1, -1, child, start, size)

    book = record(0x809, "2H12x", 0x600, 5) + record(0xE0, "20x") + record(0xE0, "2H16x", 0, 22)
    book += record(0x85, "I2x2B", len(book) + 22, 6, 0, tail=b"events") + record(10, "")
    book += record(0x809, "2H12x", 0x600, 16) + record(0x200, "14x")
    book += b"".join(cell(i, k, v) for i, row in enumerate(rows) for k, v in enumerate(row))
    start = struct.pack("<8s16x5H6x", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6)
    start += struct.pack("<10i", 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entries = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = start.ljust(512, b"\xff") + chains.ljust(512, b"\xff") + entries.ljust(512, b"\0")
    return sectors + (book + record(10, "")).ljust(4096, b"\0")


def xml_workbook(rows):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">\n'
        f'<Worksheet ss:Name="events"><Table>\n{rows}</Table></Worksheet></Workbook>\n'
    )


def xml_row(*values):
    return f"<Row>{''.join(f'<Cell><Data>{value}</Data></Cell>' for value in values)}</Row>"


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
    "hypodd event.dat": """\
20030102   3040550   38.5000    22.2500     14.400  3.1    0.12    0.24   0.04          1
20030214  23595920   -0.2500  -179.5000      0.000  4.6    0.12    0.24   0.04          2
20041231  12000000   36.7500    -0.5000    120.000  5.0    0.12    0.24   0.04          3
""",
    "hypoinverse": "".join(
        f"{start:36}  0 12 90  5  12{'':18}250{'':63}{k:10}L{m}\n"
        for k, start, m in [
            (1, "200301020304 55038 3000 22E1500 1440", 310),
            (2, "2003021423595920 0S1500179 3000    0", 460),
            (3, "200412311200   036 4500  0W300012000", 500),
        ]
    ),
    "hypoinverse HYPO71": """\
20030102 0304  5.50 38 30.00  22E15.00  14.40 D 3.10 12  90  5.0 0.12  0.2  0.7 A           1
20030214 2359 59.20  0S15.00 179 30.00   0.00 D 4.60 12  90  5.0 0.12  0.2  0.7QA           2
20041231 1200  0.00 36 45.00   0W30.00 120.00 L 5.00 12  90  5.0 0.12  0.2  0.7 A           3
""",
    "hypoinverse readable": lines(
        "{t:%Y/%m/%d %H:%M}{s:6.2f}{y:9.4f}{x:10.4f}{z:7.2f}              12  90   5.0  0.12   0.2"
        "   0.7 A    {k:10}      2.50 MD         {m:6.2f} ML",
        "   DATE     TIME  SEC     LAT      LON     DEPTH PREF-MAG NM NUM GAP  DMIN  RMS    ERH   "
        "ERZ QASR     ID-NUM LOC DUR-MAG1 AMP-MAG1 EXT-MAG",
    ),
    "centennial": lines(
        " EHB  A DEQ {t.year}{t.month:3}{t.day:3} {t.hour:3}{t.minute:3}{s:6.2f} {y:8.3f}{x:8.3f}"
        "{z:6.1f} 274  12{m:4.1f} Mw MADE  7.4 Ms UP    0.0"
    ),
    "noaa": lines(
        '\t{t:%Y\t%m\t%d\t%H\t%M}\t{s}\t"NO: WHERE"\t{y}\t{x}\t{z}\t{m}\t',
        '"Search Parameters"\t"Year"\t"Mo"\t"Dy"\t"Hr"\t"Mn"\t"Sec"\t"Location Name"\t"Latitude"\t'
        '"Longitude"\t"Focal Depth (km)"\t"Mag"\t"Deaths"\n"[""2003 <= Year""]"' + "\t" * 12,
    ),
    "noaa NGDC": lines(
        "{k}\t\t{t:%Y\t%m\t%d\t%H\t%M}\t {s}\t{z}\t\t 7.7\t {m}\t {y}\t {x}\t",
        "I_D FLAG_TSUNAMI YEAR MONTH DAY HOUR MINUTE SECOND FOCAL_DEPTH EQ_MAG_MW EQ_MAG_MS "
        "EQ_MAG_ML LATITUDE LONGITUDE DEATHS".replace(" ", "\t"),
    ),
    "isc": lines(
        '<a href="?{k},0">{k}</a>,  ke,ABC  ,{t:%Y-%m-%d,%H:%M:%S.%f},{y},{x},{z},TRUE  ,ABC  ,'
        "mb    ,{m},XYZ  ,MS    , 7.0",
        "<!DOCTYPE html>\n<html><title>Made up</title><body><pre>\nDATA_TYPE EVENT_CATALOGUE\n"
        "--EVENT--|--ORIGIN--|--MAGNITUDES--...\n"
        "  EVENTID,TYPE,AUTHOR   ,DATE  ,TIME  ,LAT  ,LON  ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG ",
    )
    + "\nSTOP\n</pre>Agencies, 1, 2, 3</body></html>\n",
    "excel XML": xml_workbook(
        lines(xml_row("{t:%Y-%m-%dT%H:%M:%S.%f}", "{y}", "{x}", "{z}", "{m}"), xml_row(*TRUTH))
    ),
}
# A name's first word is the format.
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "parquet": written("parquet"),
    "excel": workbook(),
    "excel binary": binary_workbook([["Made up"], list(TRUTH), *EVENTS]),
}


def read(content, **options):
    return nc.read_catalog(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def assert_is_truth(catalog, truth=TRUTH):
    pd.testing.assert_frame_equal(catalog.iloc[:, :5], truth, check_exact=True)
