"""Check that an exercise can be solved but does not start solved, and print its link."""

from urllib.parse import urlencode

import ecgweb

SERVER = "http://127.0.0.1:8050"
START = {"record": "rat-model", "edges": "centered", "hum": 25, "hum_offset": 0.1, "q": 2}
LEAST_REMOVED_DB = 20
MOST_RESIDUAL_ENERGY = 0.09


def is_met(q):
    score = ecgweb.score(**START | {"q": q})
    return (
        score.hum_removed_db >= LEAST_REMOVED_DB and score.residual_energy <= MOST_RESIDUAL_ENERGY
    )


for q in (START["q"], 10, 20, 30, 40, 100):
    print(f"Q = {q}: {'met' if is_met(q) else 'not met'}")

goal = f"measured_hum_removed_db>={LEAST_REMOVED_DB},residual_energy<={MOST_RESIDUAL_ENERGY}"
print(f"{SERVER}/?{urlencode(START | {'goal': goal, 'free': 'q'})}")
