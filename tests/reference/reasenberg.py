import numpy as np


def mainshock_of(days, longitude, latitude, depth, magnitude, rule):
    """The position of each event's mainshock. Events are in time order."""
    lon, lat, cluster = np.radians(longitude), np.radians(latitude), np.arange(len(days))
    crack = 0.011 * 10 ** (0.4 * magnitude)

    def largest(i):
        return np.argmax(np.where(cluster == cluster[i], magnitude, -np.inf))

    for i in range(len(days)):
        tau, main = rule.min_days, largest(i)
        if days[i] > days[main]:
            excess = (1 - rule.threshold_rise) * magnitude[main] - rule.effective_magnitude
            tau = -np.log(1 - rule.confidence) * (days[i] - days[main])
            tau = np.clip(tau / 10 ** (2 * (excess - 1) / 3), rule.min_days, rule.max_days)
        haversine = (
            np.sin((lat - lat[i]) / 2) ** 2
            + np.cos(lat) * np.cos(lat[i]) * np.sin((lon - lon[i]) / 2) ** 2
        )
        arc = 2 * 6371 * np.arcsin(np.sqrt(haversine))
        distance = np.hypot(arc, np.nan_to_num(depth - depth[i]))
        for j in range(i + 1, np.searchsorted(days - days[i], tau, side="right")):
            reach = rule.radii * crack[i]
            if np.count_nonzero(cluster == cluster[i]) > 1:
                reach += crack[largest(i)]
            if distance[j] <= min(reach, rule.max_distance):
                cluster[cluster == cluster[j]] = cluster[i]
    return np.array([largest(i) for i in range(len(days))])
