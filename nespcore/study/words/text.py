"""A study's summary as plain text."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ..labels import Label
from .overview import overview, overview_table
from .verdict import answers_of, headline, q_t_text, title_of

QUANTITIES = {
    "background_q": "background q_T",
    "q_t": "full q_T",
    "q_m": "q_M",
    "b_value": "b-value",
}

_WIDTH = 100


def summary_text(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> str:
    summary = tables["summary"].to_dict("records")
    blocks = [
        *map(_wrapped, headline(results, tables)),
        _wrapped(basis_sentence(results, tables)),
        overview_table(tables).to_string(index=False),
        *(_wrapped(etas_sentence(layer, fit)) for layer, fit in results["etas"].items()),
        _table("Over accepted fits by threshold", map(scan_cells, summary))
        if "n_fits" in summary[0]
        else "",
        _table("One variable at a time, by likelihood", map(law_cells, summary)),
        _listed(
            "No accepted fit",
            (f"{label_of(row)}: {row['reason']}" for row in summary if row.get("reason")),
        ),
        _listed("Left out", left_out(results)),
        _listed("Warnings", results["warnings"]),
    ]
    return "\n\n".join(block for block in blocks if block)


def basis_sentence(results: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> str:
    """What the answers rest on."""
    events = tables["catalog"]
    times, full = events["time"][events["selected"]], overview(tables)[0]
    text = (
        f"{data_sentence(results)} The events run from {times.min():%Y-%m-%d} to "
        f"{times.max():%Y-%m-%d}."
    )
    if pd.notna(full["q_t"]):
        estimate = q_t_text({"q_t": full["q_t"]})
        text += (
            f" {title_of(full['label'])} has q_T = {estimate}; independent events at a steady "
            "rate have about 1."
        )
    if counts := [count for count in answers_of(results, tables)["n_simulations"] if count]:
        listed = " and ".join(map(str, dict.fromkeys(counts)))
        text += f" The answers compare with {listed} simulated catalogues."
    return text


def comparison_text(table: pd.DataFrame) -> str:
    rows = [
        {
            "quantity": QUANTITIES[row["quantity"]],
            "first": cell(row, "{:.2f}", "first"),
            "second": cell(row, "{:.2f}", "second"),
            "difference (95%)": cell(
                row, "{:+.2f} ({:+.2f} to {:+.2f})", "difference", "low", "high"
            ),
            "p": cell(row, "{:.2g}", "pvalue"),
            "finding": row["finding"],
        }
        for row in table.reset_index().to_dict("records")
    ]
    expected = table["expected"]["q_t"]
    note = (
        f"Aftershocks alone give a difference of {expected:+.2f} in the full q_T; its p is of the "
        "rest."
    )
    return pd.DataFrame(rows).to_string(index=False) + (f"\n\n{note}" if pd.notna(expected) else "")


def label_of(row: Mapping[Any, Any]) -> str:
    return str(Label(row["layer"], row["sample"]))


def left_out(results: Mapping[str, Any]) -> list[str]:
    return [f"{label_of(row)}: {row['method']}: {row['reason']}" for row in results["skipped"]]


def data_sentence(results: Mapping[str, Any]) -> str:
    data, threshold = results["data"], results["settings"]["min_magnitude"]
    text = (
        f"Of {data['n_given']:,} events, the study uses {data['n_selected']:,} with M ≥ "
        f"{threshold:g}."
    )
    if data["min_magnitude_estimated"]:
        text += " That threshold is the completeness by maximum curvature, plus 0.2."
    if causes := [f"{count:,} {cause}" for cause, count in data["left_out"].items() if count]:
        text += f" Left out: {', '.join(causes)}."
    return text


def etas_sentence(layer: str, fit: Mapping[str, Any]) -> str:
    units = {"c": " days", "D": " km²"}
    params = ", ".join(
        f"{name} {value:.3g}{units.get(name, '')}" for name, value in fit["params"].items()
    )
    return (
        f"{fit['model'].capitalize()} ETAS{'' if layer == Label().layer else f' ({layer})'} "
        f"{'converged' if fit['converged'] else 'did NOT converge'}: {params}. "
        f"About {fit['n_background']:,.0f} of {fit['n_targets']:,} events are background."
        + (
            f" The branching ratio is {fit['branching_ratio']:.2f}."
            if "branching_ratio" in fit
            else ""
        )
        + (
            f" The intensity is approximate, within {fit['max_error']:.2%} at 1,000 sampled events."
            if fit["tolerance"]
            else ""
        )
    )


def scan_cells(row: Mapping[Any, Any]) -> dict[str, str]:
    """A row of the summary in the layout of Efstathiou et al.'s Table 1."""
    return {
        "catalogue": label_of(row),
        "events": f"{row['n_events']:,}",
        "fits": f"{row['n_accepted']}/{row['n_fits']}",
        "q_T": cell(row, "{:.2f} ± {:.2f}", "q_t_mean", "q_t_std"),
        "q_T range": cell(row, "{:.2f}-{:.2f}", "q_t_min", "q_t_max"),
        "q_M": cell(row, "{:.2f} ± {:.2f}", "q_m_mean", "q_m_std"),
        "q_M range": cell(row, "{:.2f}-{:.2f}", "q_m_min", "q_m_max"),
        "b_q range": cell(row, "{:.2f}-{:.2f}", "b_q_min", "b_q_max"),
    }


def law_cells(row: Mapping[Any, Any]) -> dict[str, str]:
    return {
        "catalogue": label_of(row),
        "b-value": cell(row, "{:.2f} ± {:.2f}", "b_value", "b_value_std"),
        "b-positive": cell(row, "{:.2f}", "b_positive"),
        "magnitude q": cell(row, "{:.2f}", "magnitude_q"),
        "time q, not q_T": cell(row, "{:.2f}", "time_q"),
        "best time law": cell(row, "{}", "time_law"),
        "DFA exponent": cell(row, "{:.2f}", "dfa_exponent"),
    }


def cell(row: Mapping[Any, Any], layout: str, *names: str) -> str:
    """The values in the layout; the first alone if another is missing."""
    values = [row.get(name) for name in names]
    if pd.isna(values[0]):
        return "-"
    whole = not any(pd.isna(value) for value in values)
    return (layout if whole else layout[: layout.index("}") + 1]).format(*values)


def _wrapped(sentence: str, bullet: str = "") -> str:
    return textwrap.fill(
        sentence,
        _WIDTH,
        initial_indent=bullet,
        subsequent_indent="".ljust(len(bullet)),
        break_on_hyphens=False,
    )


def _table(title: str, rows: Iterable[Mapping[str, str]]) -> str:
    """Nothing if no part filled it."""
    table = pd.DataFrame(list(rows))
    is_empty = (table.iloc[:, 1:] == "-").to_numpy().all()
    return "" if is_empty else f"{title}:\n{table.to_string(index=False)}"


def _listed(title: str, items: Iterable[str]) -> str:
    lines = [_wrapped(item, "- ") for item in items]
    return "\n".join([f"{title}:", *lines]) if lines else ""
