"""A paragraph of methods that can go into a paper, and its references."""

from collections.abc import Mapping
from typing import Any

from ..declustering import METHODS, Cut
from ..study import WHOLE, Study

_DOIS = {
    "Antonopoulos et al. 2014": "10.1016/j.physa.2014.04.042",
    "Efstathiou et al. 2017": "10.1016/j.pepi.2017.06.010",
    "Michas et al. 2013": "10.5194/npg-20-713-2013",
    "Mizrahi et al. 2021": "10.1029/2021JB022379",
    "Ogata 1988": "10.1080/01621459.1988.10478560",
    "Peng et al. 1994": "10.1103/PhysRevE.49.1685",
    "Reasenberg 1985": "10.1029/JB090iB07p05479",
    "Telesca 2011": "10.3390/e13071267",
    "van Stiphout et al. 2012": "10.5078/corssa-52382934",
    "Zaliapin & Ben-Zion 2013": "10.1002/jgrb.50179",
    "Zaliapin & Ben-Zion 2020": "10.1029/2018JB017120",
    "Zhuang et al. 2002": "10.1198/016214502760046925",
}


def paragraph(study: Study) -> str:
    results, settings = study.results, study.results["settings"]
    step = settings["time_step"]
    bins = (
        "time bins of the mean interevent time"
        if step is None
        else f"time bins of {step:g} days"
        if step
        else "no bins in time"
    )
    sentences = [
        f"We analysed {results['data']['n_selected']:,} earthquakes of M ≥ "
        f"{settings['min_magnitude']:g} "
        f"with nespcore {results['package_version']} (seed {results['seed']}).",
        "The joint distribution of magnitude and interevent time was fitted with the non-extensive "
        "model (Efstathiou et al. 2017) by least absolute residuals, with magnitude bins of 0.1 "
        f"and {bins}.",
        *(_etas(layer, fit) for layer, fit in results["etas"].items()),
    ]
    cuts = [Cut(name) for name in dict.fromkeys(study.summary["sample"])][1:]
    if cuts and cuts[0].is_graded:
        listed = ", ".join(f"{cut.least:g}" for cut in cuts)
        sentences.append(
            "Declustered catalogues kept the events with a background probability of at "
            f"least {listed}."
        )
    elif cuts:
        method = METHODS[cuts[0].method]
        sentences.append(f"The catalogue was declustered by {method.title} ({method.source}).")
    if "methods" in study.tables:
        others = [
            METHODS[name]
            for name in dict.fromkeys(study.tables["methods"]["sample"])
            if name in METHODS
        ]
        listed = "; ".join(dict.fromkeys(method.source for method in others))
        sentences.append(f"Other methods of declustering were compared ({listed}).")
    if count := settings["simulations"]:
        sentences.append(
            "Confidence intervals allow for the estimator's bias by simulation from the fit, and "
            "for serial dependence by resampling in blocks. Each null hypothesis was "
            f"simulated {count} "
            "times, and each simulation was declustered and fitted as the data were."
        )
    if count and "answers" in study.tables:
        second = "the fitted ETAS model" if results["etas"] else "the same null, after declustering"
        sentences.append(
            "Clustering was tested against independent events at a slowly changing rate"
            + f", and clustering beyond aftershocks against {second}" * bool(cuts)
            + ". Each test took the most extreme of q_T and the mean logarithm of the interevent "
            "times, over all its catalogues, at the 5% level."
        )
    sentences.append(
        "Magnitudes were fitted with the fragment–asperity law (Telesca 2011), and intervals with "
        "q-exponential and related laws (Michas et al. 2013; Antonopoulos et al. 2014). Memory was "
        "measured by detrended fluctuation analysis (Peng et al. 1994)."
    )
    return " ".join(sentences)


def references(text: str) -> list[str]:
    return [f"{source}, doi:{doi}" for source, doi in _DOIS.items() if source in text]


def _etas(layer: str, fit: Mapping[str, Any]) -> str:
    events = "" if layer == WHOLE else f" to the {layer} events"
    text = (
        f"A space–time ETAS model (Zhuang et al. 2002) was fitted{events}, and checked by its "
        "residuals (Ogata 1988)."
    )
    if "neighbours" in fit:
        text += (
            f" Its background had Gaussian kernels that reach {fit['neighbours']} "
            "neighbours and at "
            f"least {fit['min_bandwidth']:.3g} km."
        )
    if fit["model"] == "adaptive":
        text += (
            " The background rate, the productivity and the completeness (after Mizrahi et al. "
            "2021) were constant within periods."
        )
    return text
