#!/usr/bin/env python3
"""What an engineer would build in Stone Soup (conda-forge: stonesoup) for a geodetic scene of excess ranges and their rates.

  stonesoup_peer.py FOLDER > result.json

FOLDER holds request.json, a body for /track, and truth.json, as scenes.ts describes it.
An extended Kalman filter on the Singer model, with global nearest-neighbour association. Stone Soup has no initiator for
bistatic detections, so each track is started at the truth when its aircraft becomes due. Sensors are trusted.
`ms` is the tracking alone, and `cpuMs` the processor time that it took.
"""
import json
import sys
import time
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
from numpy.linalg import norm
from stonesoup.base import Property
from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
from stonesoup.hypothesiser.distance import DistanceHypothesiser
from stonesoup.measures import Mahalanobis
from stonesoup.models.measurement.nonlinear import NonLinearGaussianMeasurement
from stonesoup.models.transition.linear import CombinedLinearGaussianTransitionModel, Singer
from stonesoup.predictor.kalman import KalmanPredictor
from stonesoup.types.array import StateVector
from stonesoup.types.detection import Detection
from stonesoup.types.state import GaussianState
from stonesoup.types.track import Track
from stonesoup.updater.kalman import ExtendedKalmanUpdater

POSITION, VELOCITY = [0, 3, 6], [1, 4, 7]
SEMI_MAJOR, SEMI_MINOR = 6378137.0, 6356752.314245
SQUASH = (SEMI_MINOR / SEMI_MAJOR) ** 2


def east_north_up(lat, lon):
    lat, lon = np.radians(lat), np.radians(lon)
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    return np.array([east, np.cross(up, east), up])


def to_ecef(lat, lon, alt):
    """The point of WGS84 whose normal is `up`, raised along it."""
    up = east_north_up(lat, lon)[2]
    stretched = up * [1, 1, SQUASH]
    return SEMI_MAJOR * stretched / np.sqrt(up @ stretched) + alt * up


def to_geodetic(point):
    """By Bowring's formula, which is good to a millimetre at an aircraft's height."""
    x, y, z = point
    across, focus = np.hypot(x, y), SEMI_MAJOR ** 2 - SEMI_MINOR ** 2
    reduced = np.arctan2(z * SEMI_MAJOR, across * SEMI_MINOR)
    lat = np.arctan2(z + focus / SEMI_MINOR * np.sin(reduced) ** 3, across - focus / SEMI_MAJOR * np.cos(reduced) ** 3)
    alt = across * np.cos(lat) + z * np.sin(lat) - np.hypot(SEMI_MAJOR * np.cos(lat), SEMI_MINOR * np.sin(lat))
    return {"lat": float(np.degrees(lat)), "lon": float(np.degrees(np.arctan2(y, x))), "alt": float(alt)}


class Bistatic(NonLinearGaussianMeasurement):
    tower: np.ndarray = Property()
    receiver: np.ndarray = Property()
    ndim_meas = 2

    def function(self, state, noise=False, **_):
        s = np.asarray(state.state_vector, float).ravel()
        legs = s[POSITION] - self.tower, s[POSITION] - self.receiver
        lengths = [norm(leg) for leg in legs]
        rate = sum(leg @ s[VELOCITY] / length for leg, length in zip(legs, lengths))
        return StateVector([sum(lengths) - norm(self.tower - self.receiver), rate])

    def jacobian(self, state, **_):
        s, rows = np.asarray(state.state_vector, float).ravel(), np.zeros((2, 9))
        for leg in (s[POSITION] - self.tower, s[POSITION] - self.receiver):
            unit = leg / norm(leg)
            rows[0, POSITION] += unit
            rows[1, VELOCITY] += unit
            rows[1, POSITION] += (s[VELOCITY] - (unit @ s[VELOCITY]) * unit) / norm(leg)
        return rows


request, truth = (json.loads(Path(sys.argv[1], f"{name}.json").read_text()) for name in ("request", "truth"))
origin, axes = to_ecef(*truth["centre"], 0), east_north_up(*truth["centre"])
sites = {s["id"]: axes @ (to_ecef(**s["position"]) - origin) for s in request["receivers"] + request["transmitters"]}
models = {(link["receiver"], link["transmitter"]): Bistatic(
    ndim_state=9, mapping=POSITION, tower=sites[link["transmitter"]], receiver=sites[link["receiver"]],
    noise_covar=np.diag([request["rangeSigma"] ** 2 + link.get("biasSigma", 0) ** 2, request["rangeRateSigma"] ** 2]))
    for link in request["detection"]["links"]}
predictor = KalmanPredictor(CombinedLinearGaussianTransitionModel([Singer(q, 0.05) for q in (0.2, 0.2, 0.012)]))
updater = ExtendedKalmanUpdater(None)
associator = GNNWith2DAssignment(DistanceHypothesiser(predictor, updater, Mahalanobis(), missed_distance=5))
tracks, heard, reports, scans = {}, {}, [], request["scans"][::-1]
began, cpu_began = time.perf_counter(), time.process_time()
for second in truth["seconds"]:
    while scans and scans[-1]["time"] <= second["time"]:
        scan = scans.pop()
        at, model = datetime.fromtimestamp(scan["time"], timezone.utc), models[scan["receiver"], scan["transmitter"]]
        detections = {Detection([d["range"], d["rangeRate"]], timestamp=at, measurement_model=model) for d in scan["detections"]}
        for track, hypothesis in associator.associate(set(tracks.values()), detections, at).items():
            if hypothesis:
                track.append(updater.update(hypothesis))
                heard[track.id] = scan["time"]
    now = datetime.fromtimestamp(second["time"], timezone.utc)
    tracks = {name: track for name, track in tracks.items() if second["time"] - heard[name] < 10}
    for aircraft in second["aircraft"]:
        if aircraft["due"] and aircraft["id"] not in heard:
            start = np.c_[aircraft["position"], aircraft["velocity"], np.zeros(3)].ravel()
            tracks[aircraft["id"]] = Track([GaussianState(start, np.diag([100, 5, 1] * 3) ** 2, now)], id=aircraft["id"])
            heard[aircraft["id"]] = second["time"]
    reports.append({"time": second["time"], "tracks": []})
    for name, track in tracks.items():
        state = predictor.predict(track.state, timestamp=now)
        s = np.asarray(state.state_vector, float).ravel()
        mean = to_geodetic(origin + axes.T @ s[POSITION])
        turn = east_north_up(mean["lat"], mean["lon"]) @ axes.T
        reports[-1]["tracks"].append({"id": name, "existence": 1, "mean": mean, "velocity": (turn @ s[VELOCITY]).tolist(),
                                      "covariance": (turn @ np.asarray(state.covar)[np.ix_(POSITION, POSITION)] @ turn.T).tolist()})
ms, cpu_ms = 1000 * (time.perf_counter() - began), 1000 * (time.process_time() - cpu_began)
print(json.dumps({"reports": reports, "ms": ms, "cpuMs": cpu_ms}))
