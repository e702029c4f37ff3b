"""Downloads from a mock on the loopback address. No other host is ever contacted."""

import io
import socket
import ssl
from email.utils import formatdate
from urllib.error import URLError
from urllib.request import OpenerDirector

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.cli import main
from nespcore.io.download import client, fetching, services

from mock_service import MockService, quakeml
from samples import catalog_of

PERIOD = {"start": "2000-01-01", "end": "2000-07-19"}  # 200 days
BUSY = (503, {}, "Busy")


def made_up(n=120):
    rng = np.random.default_rng(0)
    # Some lie on the period's bounds, and two at once where it is first halved.
    days = np.sort([-1, 0, 100, 100, 200, *rng.uniform(0, 200, n - 5)])
    return catalog_of(
        days,
        rng.integers(28, 36, n) / 10,
        (rng.integers(170, 191, n) + 180.0) % 360 - 180,
        rng.integers(-5, 6, n).astype(float),
        event_type=rng.choice(["earthquake", "quarry blast"], n),
        event_id=[f"smi:mock/{k}" for k in range(n)],
    )


EVENTS = made_up()
WANTED = EVENTS[1:-1]


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """Waits are recorded, not waited, and only the loopback address can be looked up."""
    look_up, waited = socket.getaddrinfo, []

    def only_loopback(host, *others, **options):
        assert host == "127.0.0.1"
        return look_up(host, *others, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setattr(client, "sleep", waited.append)
    return waited


@pytest.fixture
def serve():
    started = []

    def start(events=EVENTS, **quirks):
        started.append(MockService(events, **quirks))
        return started[-1]

    yield start
    for service in started:
        service.close()


def assert_same(catalog, expected):
    assert catalog.time.is_monotonic_increasing
    found, expected = (
        nc.as_catalog(each)[list(EVENTS)].sort_values(["time", "event_id"], ignore_index=True)
        for each in (catalog, expected)
    )
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


QUIRKS = {
    "none": {},
    "USGS": {"cap": 70, "over_cap": "400", "no_data": "document"},
    "GeoNet and NOA": {"cap": 70, "no_data": "document"},
    "EMSC": {"cap": 70, "script": {1: "short page"}},
    "an unstated cap": {"cap": 37, "over_cap": "cut"},
    "a cap on the oldest": {"cap": 37, "over_cap": "cut", "order": "oldest first"},
    "a cap in no order": {"cap": 100, "over_cap": "cut", "order": "shuffled"},
    "an odd cap in no order": {"cap": 37, "over_cap": "cut", "order": "shuffled"},
    "no cap and no order": {"order": "shuffled"},
    "a server that runs out of memory": {"cap": 70, "over_cap": (500, {}, "Out of memory")},
    "a refusal with status 200": {"cap": 70, "over_cap": (200, {}, "Too many events.")},
    "a blank answer": {"cap": 70, "script": {1: (200, {}, "")}},
    "a document without its events": {"cap": 70, "script": {1: (200, {}, quakeml(EVENTS[:0]))}},
    "accepted, but not answered": {"script": {0: (202, {}, "")}},
    "broken off after a blank line": {"script": {0: (200, {"Content-Length": None}, "\n")}},
    "a gateway that gives up": {"cap": 70, "over_cap": "504"},
    **{act: {"script": {0: act}} for act in ("drop", "short length", "cut xml", "nothing")},
    "a page for people": {"script": {0: (200, {}, "<html>Maintenance</html>")}},
}


@pytest.mark.parametrize("quirks", QUIRKS.values(), ids=QUIRKS)
def test_every_event_comes_once(serve, quirks):
    assert_same(nc.download_catalog(serve(**quirks).url, **PERIOD), WANTED)


def test_decades_through_a_gateway_that_manages_only_weeks(serve):
    # Rounded, as old releases of pandas would keep parts of a microsecond.
    dense = WANTED.assign(
        time=WANTED.time[1] + ((WANTED.time - WANTED.time[1]) // 4).dt.floor("ms")
    )
    mock = serve(dense, cap=70, over_cap="504")
    assert_same(nc.download_catalog(mock.url, start="2000", end="2025"), dense)


def test_a_service_that_wants_short_periods(serve, monkeypatch):
    mock = serve(longest_days=90)
    like = services.Service("Mock", mock.url, services.AGENCIES["SCEDC"].longest_days)
    monkeypatch.setattr(services, "AGENCIES", {"Mock": like})
    assert_same(nc.download_catalog("mock", **PERIOD), WANTED)


def test_strict_bounds_and_a_polygon_across_180(serve):
    triangle = [(174, -4), (-174, -4), (174, 2)]
    mock = serve(strict=True)
    catalog = nc.download_catalog(mock.url, **PERIOD, min_magnitude=3, region=triangle)
    x, y = WANTED.longitude % 360 - 174, WANTED.latitude + 4
    expected = WANTED[(x >= 0) & (y >= 0) & (x + 2 * y <= 12) & (WANTED.magnitude >= 3)]
    assert (expected.magnitude == 3).any()
    assert (expected.longitude < 0).any()
    assert_same(catalog, expected)
    assert {query["minlatitude"] for query in mock.queries} == {"-4.01"}


def test_events_without_a_magnitude_an_id_or_a_place(serve):
    events = WANTED.assign(magnitude=np.nan, event_id="")
    events.loc[50, "latitude"] = np.nan
    with pytest.warns(nc.NespcoreWarning, match="skipped"):
        catalog = nc.download_catalog(serve(events, cap=70).url, **PERIOD)
    assert catalog.time.tolist() == events.time.drop(50).tolist()


def test_a_revised_event_comes_once_as_last_seen(serve):
    earlier = EVENTS[1:].assign(time=EVENTS.time + pd.to_timedelta((EVENTS.index == 1) * 2, "s"))
    mock = serve(script={0: (200, {}, quakeml(earlier))})
    assert_same(nc.download_catalog(mock.url, **PERIOD), WANTED)


@pytest.mark.parametrize("no_data", ["204", "document"])
def test_no_events(serve, no_data):
    with pytest.warns(nc.NespcoreWarning, match="no event"):
        catalog = nc.download_catalog(serve(no_data=no_data).url, **PERIOD, min_magnitude=9)
    assert catalog.empty
    assert catalog.time.dtype == "datetime64[us]"


def test_waits_grow_and_honour_retry_after(serve, waits, monkeypatch):
    monkeypatch.setattr(client, "time", lambda: 1e9)
    dated = {"Retry-After": formatdate(1e9 + 300, usegmt=True)}
    script = [BUSY, (500, {"Retry-After": "soon"}, ""), (429, {"Retry-After": 90}, "")]
    mock, shown = serve(script=dict(enumerate([*script, (503, dated, "")]))), []
    catalog = nc.download_catalog(mock.url, **PERIOD, progress=lambda *step: shown.append(step))
    assert_same(catalog, WANTED)
    assert waits[:5] == [0, 2, 4, 90, 300]
    assert any("waiting 90 s" in stage for stage, _, _ in shown)
    assert sorted(done := [step[1] for step in shown]) == done
    assert shown[-1][1:] == (200, 200)


def test_a_silent_service_times_out(serve):
    mock = serve(script=dict.fromkeys(range(99), "hang"))
    with pytest.raises(ConnectionError, match="8 times in a row.*timed out"):
        nc.download_catalog(mock.url, **PERIOD, timeout=0.02)


def test_an_answer_that_trickles_times_out(serve, monkeypatch):
    monkeypatch.setattr(client, "monotonic", iter(range(0, 10**6, 2000)).__next__)
    with pytest.raises(ConnectionError, match="timed out"):
        nc.download_catalog(serve().url, **PERIOD)


@pytest.mark.parametrize(
    ("quirks", "error", "words"),
    [
        ({"script": {0: (429, {"Retry-After": 7200}, "")}}, ConnectionError, "wait of 7,200 s"),
        ({"script": {0: (400, {}, "No such bound")}}, nc.InputError, "No such bound"),
        ({"script": {0: (403, {}, "")}}, ConnectionError, "HTTP 403"),
        ({"script": {0: (404, {}, "")}}, nc.InputError, "no event service"),
        ({"script": dict.fromkeys(range(99), (413, {}, ""))}, ConnectionError, "one second"),
        ({"ignores_period": True, "cap": 9, "over_cap": "cut"}, ConnectionError, "ignores"),
    ],
)
def test_what_cannot_be_had_whole_is_an_error(serve, quirks, error, words):
    with pytest.raises(error, match=words):
        nc.download_catalog(serve(**quirks).url, **PERIOD)


def test_the_command_resumes_and_writes_nothing_before_the_end(serve, tmp_path, capsys):
    mock = serve(cap=70, script=dict.fromkeys(range(2, 10), BUSY))
    out = tmp_path / "quakes.csv"
    command = ["download", mock.url, "--start", "2000", "--end", PERIOD["end"], "--out", str(out)]
    assert main(command) == 1
    assert "run the same again to resume" in capsys.readouterr().err
    assert not out.exists()
    assert main(command) == 0
    assert not any(query in mock.queries[:2] for query in mock.queries[10:])
    assert len(mock.queries) < 35  # the short periods of the outage have grown again
    assert_same(nc.read_catalog(out), WANTED)
    assert list(tmp_path.iterdir()) == [out]
    assert main(command) == 2


@pytest.mark.parametrize("damaged", [False, True])
def test_an_open_end_resumes_after_ctrl_c_up_to_the_new_now(serve, tmp_path, monkeypatch, damaged):
    mock, options = serve(), {"start": "2000", "resume": tmp_path}

    def interrupt(*_):
        if mock.queries:
            raise KeyboardInterrupt

    (tmp_path / "notes.txt").write_text("mine")
    monkeypatch.setattr(fetching, "time", pd.Timestamp("2000-03-01").timestamp)
    with pytest.raises(KeyboardInterrupt):
        nc.download_catalog(mock.url, **options, progress=interrupt)
    if damaged:
        largest = max(tmp_path.iterdir(), key=lambda path: path.stat().st_size)
        largest.write_bytes(largest.read_bytes().replace(b">3.", b">7."))
    monkeypatch.setattr(fetching, "time", pd.Timestamp("2001").timestamp)
    assert_same(nc.download_catalog(mock.url, **options), EVENTS[1:])
    assert mock.queries.count(mock.queries[0]) == 1 + damaged
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_loopback_traffic_passes_by_a_proxy(serve, monkeypatch):
    proxy = serve()
    monkeypatch.setenv("http_proxy", proxy.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    assert_same(nc.download_catalog(serve().url, **PERIOD), WANTED)
    assert not proxy.queries


def test_the_agencies_addresses():
    hosts = {
        "usgs": "earthquake.usgs.gov",
        "GEONET": "service.geonet.org.nz",
        "EMSC": "www.seismicportal.eu",
        "INGV": "webservices.ingv.it",
        "ISC": "www.isc.ac.uk",
        "NOA": "eida.gein.noa.gr",
        "SCEDC": "service.scedc.caltech.edu",
        "NCEDC": "service.ncedc.org",
    }
    for name, host in hosts.items():
        service = services.as_service(name)
        assert service.address == f"https://{host}/fdsnws/event/1/query"
        for path in ("", "/", "/fdsnws/event/1/", "/fdsnws/event/1/query"):
            assert services.as_service(f"https://{host}{path}") is service


@pytest.mark.parametrize(
    "text", ["IRIS", "", None, "file:///a", "http://", "http://127.0.0.1:x", "http://127.0.0.1?a"]
)
def test_what_is_no_service(text):
    with pytest.raises(nc.InputError, match="IRIS has closed" if text == "IRIS" else "one of USGS"):
        services.as_service(text)


@pytest.mark.parametrize(
    "bad",
    [{"start": None}, {"start": "2999", "end": None}, {"end": "1999"}, {"min_magnitude": "3"},
     {"region": [1, 2]}, {"timeout": 0}, {"resume": 3}, {"progress": "yes"}],
)  # fmt: skip
def test_bad_arguments_are_refused_before_any_query(serve, bad):
    mock = serve()
    with pytest.raises(nc.InputError, match=next(iter(bad))):
        nc.download_catalog(mock.url, **PERIOD | bad)
    assert not mock.queries


def test_an_answer_that_stays_blank_is_warned_of(serve):
    mock = serve(cap=70, script=dict.fromkeys([1, 2], (200, {}, "")))
    with pytest.warns(nc.NespcoreWarning, match="2000-01-01.* to 2000-04-10.*blank twice"):
        nc.download_catalog(mock.url, **PERIOD)
    assert mock.queries[1] == mock.queries[2]


def test_a_long_period_that_causes_503_is_split_and_the_length_remembered(serve):
    mock = serve(busy_above_days=120)
    assert_same(nc.download_catalog(mock.url, start="2000", end="2020"), EVENTS[1:])
    days = [(pd.Timestamp(q["endtime"]) - pd.Timestamp(q["starttime"])).days for q in mock.queries]
    assert sum(length > 120 for length in days) <= 12
    assert len(days) < 90


@pytest.mark.parametrize(
    ("west", "east"), [(-5, 5), (0, 5), (-5, 0), (-5, -0.01), (-179, 179), (170, 365)]
)
def test_a_box_at_0_on_a_service_that_counts_to_360(serve, west, east):
    places = [-175, -4, -1e-5, 0, 1e-5, 4, 175, 180]
    events = WANTED.assign(longitude=np.resize(places, len(WANTED)))
    edge = np.linspace(west, east, 5)
    box = [(x, -9) for x in edge] + [(x, 9) for x in edge[::-1]]
    catalog = nc.download_catalog(serve(events, wraps_at_0=True).url, **PERIOD, region=box)
    assert_same(catalog, events[(events.longitude - west) % 360 <= east - west])
    assert services.AGENCIES["GeoNet"].may_wrap_at_0


@pytest.mark.parametrize("scale", ["MS", "Mww"])
def test_of_unranked_magnitudes_the_best_scale_counts(serve, tmp_path, capsys, scale):
    others = (
        "<type>mb</type></magnitude><magnitude><type>Mw</type></magnitude><magnitude>"
        f"<mag><value>8.4</value></mag><type>{scale}</type>"
    )
    texts = [
        quakeml(EVENTS[k : k + 1].assign(magnitude=6.9)).replace("<type>ML</type>", others)
        for k in (9, 5)
    ]
    mock = serve(script={k: (200, {}, text) for k, text in enumerate(texts)})
    out = str(tmp_path / "isc.csv")
    with pytest.warns(nc.NespcoreWarning, match="choice was the first listed"):
        assert nc.read_catalog(io.StringIO(texts[0])).magnitude[0] == 6.9
    assert main(["download", mock.url, "--start=2000", "--min-magnitude=7", "--out", out]) == 0
    found = nc.read_catalog(out)
    assert (found.magnitude.tolist(), set(found.magnitude_type)) == ([8.4, 8.4], {scale})
    assert capsys.readouterr().err.count("Mw, else MS, else the first") == 1


def test_missing_root_certificates_have_a_remedy(serve, monkeypatch):
    def refuse(*_, **__):
        error = ssl.SSLCertVerificationError(1, "unable to get local issuer certificate")
        error.verify_code = 20
        raise URLError(error)

    monkeypatch.setattr(OpenerDirector, "open", refuse)
    with pytest.raises(ConnectionError, match="Install Certificates.command.*SSL_CERT_FILE"):
        nc.download_catalog(serve().url, **PERIOD)
