from datetime import date
from email.message import EmailMessage

import pytest

from tests.support.publications import mail
from tests.support.reading import read

DAY = date(2020, 3, 10)


def test_a_notice_s_day_comes_from_its_text_then_its_date_then_the_flag():
    def day_of(content, **hints):
        return read(content, **hints).values("coupling_notices", "delivery_day")

    flag, title = {"day": date(2019, 1, 1)}, "Update of ATC values"
    assert day_of(mail(title, "Sent 01.01.2020 for delivery date: 05.12.2014."), **flag) == [date(2014, 12, 5)]
    assert day_of(mail(title, sent="Sun, 08 Mar 2020 23:30:00 +0000"), **flag) == [DAY]
    assert day_of(f"{title}\n\nSee the new figures.", **flag) == [date(2019, 1, 1)]
    assert "--day" in read(f"{title}\n", "2020-03-09.txt").complaint()


def test_a_second_auction_notice_gives_markets_hours_and_direction_even_as_html():
    message = EmailMessage()
    message["Subject"], message["Date"] = "Reopening of the Order Books", "Mon, 09 Mar 2020 11:41:00 +0100"
    lines = [
        "Market HU:",
        "Upper threshold passed in hours 8, 17-19: sellers wanted",
        "Market CZ:",
        "Lower threshold passed in hour 3",
    ]
    message.set_content("".join(f"<p>{line}</p>" for line in lines), subtype="html", cte="base64")
    rows = read(message.as_bytes()).tables["coupling_notices"]
    assert {(row["zone"], row["direction"], row["hours"]) for row in rows} == {
        ("HU", "upper", "8,17,18,19"),
        ("CZ", "lower", "3"),
    }


@pytest.mark.parametrize(
    "sentence", ["A full decoupling is not expected.", "Full decoupling may follow.", "So far: no full decoupling"]
)
def test_a_sentence_about_decoupling_is_no_notice_of_it(sentence):
    assert "notice's title" in read(mail("Market news", sentence)).complaint()
    found = read(f"{sentence}\n[4M MC] Delay in Market Coupling Results publication\n", day=DAY)
    assert found.values("coupling_notices", "notice") == ["results_delay"]


@pytest.mark.parametrize("written", ["10th April 2016", "April 10, 2016", "Sunday, 10.04.2016", "2016-04-10", "10/04"])
def test_a_stated_delivery_day_is_read_or_refused_but_never_passed_over(written):
    found = read(mail("Update of ATC values", f"It concerns delivery day\n{written} only."))
    assert (
        "not a whole date" in found.complaint()
        if written == "10/04"
        else found.values("coupling_notices", "delivery_day") == [date(2016, 4, 10)]
    )


@pytest.mark.parametrize(
    "body",
    [
        "Upper threshold passed in HU for hours 17, 18,\n19, lower threshold in CZ for hour 3",
        "HU: upper threshold, hours 17-19; CZ: lower threshold, hour 3",
    ],
)
def test_thresholds_keep_their_own_market_and_a_wrapped_list_of_hours(body):
    rows = read(mail("Reopening of the Order Books", body)).tables["coupling_notices"]
    assert {(row["zone"], row["direction"], row["hours"]) for row in rows} == {
        ("HU", "upper", "17,18,19"),
        ("CZ", "lower", "3"),
    }


def test_shadow_prices_in_another_currency_are_refused():
    assert (
        "must be in EUR"
        in read("day,period,direction,allocated_mw,price (CZK/MWh)\n2020-03-10,1,CZ>SK,5,1\n").complaint()
    )


def shadow(day, periods, minutes=None):
    stated = f",{minutes}" if minutes else ""
    header = "day,period,direction,allocated_mw,price" + ",resolution_minutes" * bool(minutes)
    return "\n".join([header, *(f"{day},{period},CZ>SK,100,1{stated}" for period in periods)]) + "\n"


def test_a_shadow_auction_s_hours_are_not_taken_for_a_day_s_first_quarter_hours(lake):
    assert "with 60 if they are hours" in read(shadow("2025-10-20", range(1, 25))).complaint()
    assert "shadow_quarter_hours" in lake.load(shadow("2025-10-20", range(8, 21))).ok().err
    for content in (shadow("2025-10-20", range(1, 25), 60), shadow("2025-10-21", range(1, 97))):
        assert "shadow_quarter_hours" not in lake.load(content).ok().err
    assert lake.column("SELECT sum(revenue_eur) FROM tso_revenue GROUP BY delivery_day") == [2400, 2400]


def test_a_shadow_auction_in_two_lengths_would_count_twice_and_is_refused():
    both = shadow("2016-03-20", range(1, 25), 60) + shadow("2016-03-20", range(1, 97), 15)
    assert "CZ>SK on 2016-03-20 has periods of 15 and 60 minutes" in read(both).complaint()
