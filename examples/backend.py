"""A radar backend on the standard library: it posts a frame of echo times and prints the fixes.

Usage: python3 examples/backend.py [http://127.0.0.1:8080]
Anyone on /ws/watch?channel=radar sees its solves.
"""

import json
import math
import random
import sys
import time
import urllib.error
import urllib.request

SERVICE = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8080"
LIGHT_METRES_PER_SECOND = 299_792_458
TIMING_SIGMA_SECONDS = 3e-9
SURVEY_SIGMA_METRES = 3
FRAMES = 5

noise = random.Random(1)
TRUE_RECEIVERS = {"north": (20, 400), "east": (420, 30), "south": (-60, -380), "west": (-400, 90), "hill": (300, 310)}
SURVEYED_RECEIVERS = [
    {"id": name, "position": [noise.gauss(metres, SURVEY_SIGMA_METRES) for metres in place], "sigma": SURVEY_SIGMA_METRES}
    for name, place in TRUE_RECEIVERS.items()
]


def listen(frame):
    """Stands in for the radar: each target's echo time at each receiver, from a transmitter at the origin."""
    targets = {"drone": (100 + 10 * frame, 150), "boat": (-180, -60 - 5 * frame)}
    return [
        {
            "target": target,
            "receiver": receiver,
            "toa": noise.gauss((math.hypot(*place) + math.dist(place, site)) / LIGHT_METRES_PER_SECOND, TIMING_SIGMA_SECONDS),
            "toaSigma": TIMING_SIGMA_SECONDS,
        }
        for target, place in targets.items()
        for receiver, site in TRUE_RECEIVERS.items()
    ]


def localize(body, attempts=3):
    request = urllib.request.Request(
        f"{SERVICE}/localize?channel=radar", json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    try:
        with urllib.request.urlopen(request, timeout=35) as response:
            return json.load(response)
    except urllib.error.HTTPError as error:
        if error.code != 503 or attempts == 1:
            sys.exit(f"{error.code}: {json.load(error)['detail']}")
        time.sleep(int(error.headers["Retry-After"]))
        return localize(body, attempts - 1)
    except urllib.error.URLError as error:
        sys.exit(f"Is the service running at {SERVICE}? {error.reason}")


for frame in range(FRAMES):
    result = localize({"receivers": SURVEYED_RECEIVERS, "measurements": listen(frame), "meta": {"frame": frame}})
    for target in result["targets"]:
        if target["status"] == "ok":
            x, y = target["mean"]
            reach = target["ellipse"]["semiMajor"]
            print(f"frame {result['meta']['frame']}: {target['id']} at ({x:.1f}, {y:.1f}) within {reach:.1f} m")
    for warning in result["warnings"]:
        print(f"frame {frame}: {warning['code']} {warning['ids']}: {warning['message']}")
