import json

from tests.support import publications as made
from tests.support.publications import AUTUMN, QUARTER_DAY
from tests.support.reading import read


def test_okte_s_number_must_agree_with_its_stamps():
    records = made.okte_records(AUTUMN)
    records[3] |= {name: records[2][name] for name in ("deliveryStart", "deliveryEnd")}
    assert "record 4, 2024-10-27 period 4: deliveryStart" in read(json.dumps(records)).complaint()


def test_okte_s_quarter_hour_volumes_are_power_and_its_flows_stay_power():
    found = read(made.okte_json(QUARTER_DAY, flowSkHu=800.0, atcSkHu=900.0, flowSkPlc=None, priceHu=None))
    assert (
        found.values("volumes", "bought_mwh")[0],
        found.values("flows", "flow_mw", from_zone="SK", to_zone="HU")[0],
    ) == (100, 800)
    assert (len(found.tables["flows"]), len(found.tables["prices"]), found.tables["capacities"][0]["capacity_mw"]) == (
        96,
        96,
        900,
    )
