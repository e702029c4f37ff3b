import numpy as np


def mainshock_of(days, longitude, latitude, magnitude, distance, duration, fraction):
    """The position of each event's mainshock. Events are in time order."""
    lon, lat, owner = np.radians(longitude), np.radians(latitude), np.full(len(days), -1)
    for i in np.argsort(-magnitude, kind="stable"):
        if owner[i] < 0:
            haversine = (
                np.sin((lat - lat[i]) / 2) ** 2
                + np.cos(lat) * np.cos(lat[i]) * np.sin((lon - lon[i]) / 2) ** 2
            )
            near = 2 * 6371 * np.arcsin(np.sqrt(np.minimum(haversine, 1))) <= distance[i]
            lag = days - days[i]
            owner[(owner < 0) & near & (lag >= -fraction * duration[i]) & (lag <= duration[i])] = i
    return owner
