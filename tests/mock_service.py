"""An FDSN event service on the loopback address, with the agencies' quirks. Events are made up."""

import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

HEAD = (
    '<?xml version="1.0"?>\n<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
    'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters publicID="smi:mock/all">'
)
TAIL = "</eventParameters></q:quakeml>"
BOUNDS = [
    f"{side}{name}" for side in ("min", "max") for name in ("latitude", "longitude", "magnitude")
]


def quakeml(events):
    def element(event):
        size = f"<magnitude><mag><value>{event.magnitude}</value></mag><type>ML</type></magnitude>"
        return (
            f'<event publicID="{event.event_id}"><type>{event.event_type}</type><origin>'
            f"<time><value>{event.time.isoformat()}Z</value></time>"
            f"<latitude><value>{event.latitude}</value></latitude>"
            f"<longitude><value>{event.longitude}</value></longitude>"
            f"<depth><value>{event.depth * 1000}</value></depth></origin>"
            f"{'' if np.isnan(event.magnitude) else size}</event>\n"
        )

    return HEAD + "".join(map(element, events.itertuples())) + TAIL


@dataclass
class Quirks:
    cap: int = 10**9
    over_cap: str | tuple = "413"  # or "400", "504", "cut", or a value of `script`
    order: str = "as asked"  # or "oldest first", "shuffled"
    strict: bool = False  # of the bounds on magnitude
    no_data: str = "204"  # or "empty", "document"
    longest_days: float = np.inf
    ignores_period: bool = False
    wraps_at_0: bool = False  # compares longitudes in 0..360
    busy_above_days: float = np.inf
    # By the query's number: (status, headers, text), "hang", "drop", "short length", "cut xml",
    # "short page" or "nothing".
    script: dict = field(default_factory=dict)


class MockService(ThreadingHTTPServer):
    def __init__(self, events, **quirks):
        super().__init__(("127.0.0.1", 0), Handler)
        self.events, self.quirks, self.queries = events, Quirks(**quirks), []
        self.url, self.closing = f"http://127.0.0.1:{self.server_port}", threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def matching(self, query):
        events, quirks = self.events, self.quirks
        kept = events.time.between(pd.Timestamp(query["starttime"]), pd.Timestamp(query["endtime"]))
        kept |= quirks.ignores_period
        for name in query.keys() & BOUNDS:
            values, bound = events[name[3:]], float(query[name])
            if quirks.wraps_at_0 and "longitude" in name:
                values, bound = values % 360, bound % 360
            excess = (values - bound) * (1 if name[:3] == "min" else -1)
            kept &= excess > 0 if quirks.strict and "magnitude" in name else excess >= 0
        if quirks.order == "shuffled":
            return events[kept].sample(frac=1, random_state=0)
        return events[kept][:: 1 if quirks.order == "oldest first" else -1]


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def reply(self, status, headers, text):
        self.send_response(status)
        for name, value in ({"Content-Length": len(text.encode())} | headers).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(text.encode())

    def do_GET(self):
        parts, quirks = urlsplit(self.path), self.server.quirks
        query = dict(parse_qsl(parts.query))
        act = quirks.script.get(len(self.server.queries))
        self.server.queries.append(query)
        if parts.path != "/fdsnws/event/1/query":
            return self.reply(404, {}, "Not found")
        # As GeoNet refuses `limit` and `offset`, and ISC has no text.
        if unknown := query.keys() - {"starttime", "endtime", "orderby", *BOUNDS}:
            return self.reply(400, {}, f"Error 400: unknown {unknown}")
        if any(abs(float(query[n])) > (90 if "lat" in n else 180) for n in query.keys() & BOUNDS):
            return self.reply(400, {}, "Error 400: out of range")
        length = pd.Timestamp(query["endtime"]) - pd.Timestamp(query["starttime"])
        if not 0 < length / pd.Timedelta(days=1) <= quirks.longest_days:
            return self.reply(400, {}, "Error 400: bad period")
        if length / pd.Timedelta(days=1) > quirks.busy_above_days:
            return self.reply(503, {}, "Service Unavailable")
        events = self.server.matching(query)
        if act is None and len(events) > quirks.cap:
            act = quirks.over_cap
        text = quakeml(events[: {"cut": quirks.cap, "short page": 7}.get(str(act))])
        said = f"{len(events)} matching events exceeds search limit of {quirks.cap}."
        replies = {
            "413": (413, {}, "Request Entity Too Large"),
            "400": (400, {}, f"Error 400: Bad Request\n\n{said}"),
            "504": (504, {}, "Gateway Timeout"),
            "short length": (200, {"Content-Length": len(text) + 9}, text[:500]),
            "cut xml": (200, {"Content-Length": None}, text[: text.find("</event>") + 8]),
            "nothing": (200, {"Content-Length": None}, ""),
        }
        if act == "hang":
            return self.server.closing.wait(20)
        if act == "drop":
            return None
        if isinstance(act, tuple) or act in replies:
            return self.reply(*(act if isinstance(act, tuple) else replies[act]))
        if events.empty and quirks.no_data != "document":
            return self.reply(204 if quirks.no_data == "204" else 200, {}, "")
        return self.reply(200, {}, text)
