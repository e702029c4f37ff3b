"""QuakeML, read an event at a time."""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..._errors import InputError
from ..._text.cells import Cells
from ..._text.document import Document
from ..._text.raw import RawTable
from ...catalog import best_solution
from ..options import ReadOptions
from ..safe_xml import damaged, without_entities

MAX_DEPTH = 100
OWN_PREFIX = "smi:local/nespcore/event/"
# For an id that QuakeML does not allow: a row's number follows, then the id with ~ for a URL's %.
ESCAPED_PREFIX = "smi:local/nespcore/row/"

_NAMES = (
    "time",
    "latitude",
    "longitude",
    "depth (m)",
    "magnitude",
    "magnitude_type",
    "event_type",
    "event_id",
    "place",
    "magnitude_uncertainty",
    "depth_uncertainty",
    "evaluation_mode",
    "agency",
)
_ALWAYS = 8
# The other scales saturate by magnitude 7. Mww counts as Mw, and Ms_20 as MS.
_SCALE_RANKS = {"mw": 0, "ms": 1}
_NOTHING = Element("")


def detect(document: Document, options: ReadOptions) -> bool:
    return document.head.lstrip().startswith("<") and bool(
        re.search(r"<(\w+:)?(quakeml|eventParameters)\b|<!DOCTYPE", document.head)
    )


def read(document: Document, options: ReadOptions) -> RawTable:
    # Each column is kept as one block of text, which is far smaller than as many strings.
    blocks: list[list[Cells]] = [[] for _ in _NAMES]
    rows, undecided, rejected, mixed = [], 0, 0, 0
    for event in _events(document.chunks()):
        if (best := _best_of_mixed_scales(event)) is not None:
            mixed += 1
            if options.ranks_scales:
                event.remove(best)
                event.insert(0, best)
        row, guessed, is_rejected = _row(event)
        rows.append(row)
        undecided += guessed
        rejected += is_rejected
        if len(rows) == 2000:
            _move(rows, blocks)
    _move(rows, blocks)
    columns = {name: Cells.joined(parts) for name, parts in zip(_NAMES, blocks, strict=True)}
    kept = {
        name: cells
        for k, (name, cells) in enumerate(columns.items())
        if k < _ALWAYS or cells.size.any()
    }
    if "depth_uncertainty" in kept:
        kept["depth_uncertainty"] = columns["depth_uncertainty"].numbers()[0] / 1000  # type: ignore[assignment]
    table = RawTable.of(kept, np.arange(len(columns["time"])) + 1, "event")
    if undecided:
        table.notes.append(
            f"{undecided:,} events have several origins or magnitudes and prefer none; the first "
            "that is not rejected was "
            f"taken{', or Mw or MS if there is one' if options.ranks_scales else ''}."
        )
    if mixed:
        rule = "Mw, else MS, else the first listed" if options.ranks_scales else "the first listed"
        table.warnings.append(
            f"{mixed:,} events have magnitudes on several scales and prefer none. The choice was "
            f"{rule}; magnitude_type says which."
        )
    if rejected:
        table.warnings.append(
            f"{rejected:,} events were read with an origin or a magnitude that is marked rejected, "
            "as they prefer it or have no other."
        )
    return table


def _best_of_mixed_scales(event: Element) -> Element | None:
    """None if a magnitude is preferred, or all are on one scale."""
    space = event.tag[:-5]
    found = event.findall(space + "magnitude")
    if len(found) < 2:
        return None
    wanted = event.findtext(space + "preferredMagnitudeID", "").strip()
    if wanted and any(each.get("publicID", "").strip() == wanted for each in found):
        return None
    scales = {
        each: each.findtext(space + "type", "").strip().lower()
        for each in found
        if any(mag.findtext(space + "value", "").strip() for mag in each.findall(space + "mag"))
    }
    if len(set(scales.values())) < 2:
        return None
    return min(scales, key=lambda each: _SCALE_RANKS.get(scales[each][:2], len(_SCALE_RANKS)))


def _events(chunks: Iterable[bytes]) -> Iterator[Element]:
    # An outer element of our own gives a hold on the tree while the parser still builds it.
    builder = ElementTree.TreeBuilder()
    outer = builder.start("outer", {})
    parser = ElementTree.XMLParser(target=builder, encoding="utf-8")
    try:
        for piece in without_entities(chunks):
            parser.feed(piece)
            yield from _finished(outer, keep=1)
        parser.close()
    except ElementTree.ParseError as error:
        raise damaged(error) from None
    yield from _finished(outer, keep=0)


def _finished(outer: Element, keep: int) -> Iterator[Element]:
    """Take the events out of the tree, but for the last `keep`, which may still be open."""
    node = outer
    for _ in range(MAX_DEPTH):
        node = node[-1] if len(node) else _NOTHING
    if node is not _NOTHING:
        raise InputError(f"Its XML is nested past the limit of {MAX_DEPTH} levels.")
    for parent in [*outer, *(child for root in outer for child in root)]:
        if parent.tag.endswith("eventParameters"):
            done = parent[: max(len(parent) - keep, 0)]
            del parent[: len(done)]
            yield from (child for child in done if child.tag.rpartition("}")[2] == "event")


def _row(event: Element) -> tuple[tuple[str, ...], bool, bool]:
    """The event's values; whether its origin or magnitude had to be chosen; or is rejected."""
    space = event.tag[:-5]

    def status(solution: Element) -> str:
        return solution.findtext(space + "evaluationStatus", "").strip().lower()

    def preferred(kind: str, reference: str) -> tuple[Element, bool]:
        found = event.findall(space + kind)
        if len(found) < 2:
            return found[0] if found else _NOTHING, False
        wanted = event.findtext(space + reference, "").strip()
        named = [each for each in found if each.get("publicID", "").strip() == wanted]
        if named:
            return named[0], False
        rejected = [
            o.get("publicID") for o in event.findall(space + "origin") if status(o) == "rejected"
        ]
        statuses = [
            "rejected"
            if each.findtext(space + "originID", "").strip() in rejected
            else status(each)
            for each in found
        ]
        return found[best_solution(statuses)], True

    def inside(parent: Element, name: str, part: str = "value") -> str:
        child = parent.find(space + name)
        return "" if child is None else child.findtext(space + part, "").strip()

    (origin, any_origin), (magnitude, any_magnitude) = (
        preferred("origin", "preferredOriginID"),
        preferred("magnitude", "preferredMagnitudeID"),
    )
    kind = event.findtext(space + "type", "").strip().replace("_", " ")
    return (
        (
            inside(origin, "time"),
            inside(origin, "latitude"),
            inside(origin, "longitude"),
            inside(origin, "depth"),
            inside(magnitude, "mag"),
            magnitude.findtext(space + "type", "").strip(),
            "not reported" if kind == "null" else kind,
            _identifier(event.get("publicID", "")),
            inside(event, "description", "text"),
            inside(magnitude, "mag", "uncertainty"),
            inside(origin, "depth", "uncertainty"),
            origin.findtext(space + "evaluationMode", "").strip(),
            inside(origin, "creationInfo", "agencyID"),
        ),
        any_origin or any_magnitude,
        "rejected" in (status(origin), status(magnitude)),
    )


def _identifier(public: str) -> str:
    if public.startswith(ESCAPED_PREFIX):
        return unquote(public.removeprefix(ESCAPED_PREFIX).partition("/")[2].replace("~", "%"))
    return public.removeprefix(OWN_PREFIX)


def _move(rows: list[tuple[str, ...]], blocks: list[list[Cells]]) -> None:
    for k, parts in enumerate(blocks):
        parts.append(Cells.of([row[k] for row in rows]))
    rows.clear()
