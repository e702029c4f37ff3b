"""Leaving out what is not an earthquake that can be analysed."""

import numpy as np
import pandas as pd

from .names import find_column, plain_name
from .table import COLUMNS

# As `plain_name` writes them: the event types of QuakeML, and the codes of NCEDC, SCEDC and KOERI.
# A type that is not listed is kept.
_NOT_EARTHQUAKES = frozenset(
    """
    notexisting duplicate anthropogenicevent artificialevent collapse cavitycollapse minecollapse
    buildingcollapse explosion accidentalexplosion chemicalexplosion controlledexplosion
    experimentalexplosion industrialexplosion miningexplosion nuclearexplosion volcanicexplosion
    quarryblast quarry blast roadcut blastinglevee crash planecrash traincrash boatcrash
    atmosphericevent sonicboom sonicblast acousticnoise thunder avalanche snowavalanche
    debrisavalanche hydroacousticevent icequake slide landslide rockslide rockfall meteorite meteor
    meteorimpact volcaniceruption
    qb ex nt sh sn bc ls rs mi th st sm
    """.split()  # noqa: SIM905
)


def usable_events(catalog: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, int]]:
    """The rows to analyse, and how many were left out for each cause."""
    other = np.zeros(len(catalog), dtype=bool)
    if (name := find_column("event_type", catalog.columns)) is not None:
        codes, kinds = pd.factorize(
            catalog.iloc[:, list(catalog.columns).index(str(name))].astype(str)
        )
        other = np.isin(
            codes, np.flatnonzero([plain_name(kind) in _NOT_EARTHQUAKES for kind in kinds])
        )
    missing = catalog["magnitude"].isna().to_numpy() & ~other
    rest = catalog[~(other | missing)]
    repeated = rest.duplicated(list(COLUMNS)).to_numpy()
    counts = {
        "not earthquakes": other,
        "without a magnitude": missing,
        "exact duplicates": repeated,
    }
    return rest[~repeated], {cause: int(rows.sum()) for cause, rows in counts.items()}
