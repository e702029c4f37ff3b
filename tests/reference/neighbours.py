import numpy as np


def log_proximities(events, d, b, distance, source_time=None):
    """log10 η of each event (a row) to each earlier one (a column), and else infinity."""
    lon, lat = np.radians(events.longitude), np.radians(events.latitude)
    haversine = (
        np.sin((lat - lat[:, None]) / 2) ** 2
        + np.cos(lat) * np.cos(lat[:, None]) * np.sin((lon - lon[:, None]) / 2) ** 2
    )
    r = 2 * 6371 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    if distance == "hypocentral":
        r = np.hypot(r, events.depth - events.depth[:, None])
    lag = events.time[:, None] - (events.time if source_time is None else source_time)
    years = np.where(lag > 0, lag / (365.25 * 86400e6), np.inf)
    np.fill_diagonal(years, np.inf)
    return np.log10(years * np.maximum(r, 0.001) ** d * 10 ** (-b * events.magnitude))
