import json

import pytest
from studies import assess

import mrcap
from mrcap.document.exhibit import to_json
from mrcap.exhibits import movement_and_closure


@pytest.mark.parametrize(
    ("km", "weir", "drifted"), [(6, False, True), (6, True, False), (0.05, False, False)]
)
def test_the_text_finds_drift_where_the_caution_does(km, weir, drifted):
    river = mrcap.simulate(3000, capture_probability=0.25, drift=km, movement=km / 3, ends="open", seed=1)
    if weir:
        river.captures.loc[river.captures["event"] == 1, "river_km"] = 0.0
    study = assess(river)
    text = json.dumps(to_json(movement_and_closure(study).sections))
    assert any(caution.kind == "drift" for caution in study.headline.caution_records) == drifted
    assert ("mainly upstream" in text) == drifted
    assert ("signed-rank" in text) != weir
