from tests.support import publications as made
from tests.support.publications import DAY, curve


def test_status_has_a_state_for_each_moment(lake, set_clock):
    def state(moment, session="MGP"):
        set_clock(moment)
        return lake.states(DAY, DAY, "--source", "gme", "--session", session)[0]

    assert [state(f"2024-05-13T{time}+02:00") for time in ("12:00", "12:50", "13:00")] == ["not_due", "waiting", "late"]
    assert state("2024-05-13T13:00Z", "MI7") == "not_traded"
    lake.load(made.gme_prices(PUN=curve(DAY))).ok()
    assert state("2024-05-13T13:00Z") == "late"
    lake.load(made.gme_prices()).ok()
    lake.run("status", "--from", DAY, "--to", DAY, "--check").ok()
