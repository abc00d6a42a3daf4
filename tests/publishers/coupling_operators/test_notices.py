import re
from datetime import date
from email.message import EmailMessage

import pytest

from tests.support.publications import mail, utc
from tests.support.reading import read

SECOND, FULL, PARTIAL = "Reopening of the Order Books", "Full Decoupling and Shadow Auction", "Partial Decoupling"
DELAY = "Delay in Market Coupling Results publication"
DAY = date(2020, 3, 10)


def rows(content, *columns, **hints):
    found = read(content, **hints)
    assert found.refusal is None, found.refusal
    return {tuple(row[name] for name in columns) for row in found.tables["coupling_notices"]}


@pytest.mark.parametrize(
    "body",
    [
        "HU: upper threshold reached in hours 18, 19 & 20\nRomania: lower threshold reached in hours 3–5",
        "Hungarian market:\n\nUpper threshold passed in hours 18-20 - sellers wanted\n\nOPCOM:\nLower threshold, hours 3 to 5",
        "* HU: maximum price threshold (500 EUR/MWh) hit in H18-H20\n* RO: minimum threshold (-150 EUR) in hours 3; 4; 5",
        "1. HU: upper threshold in hours 18, 19\n2. HU: upper threshold in hour 20\n3. RO: lower threshold from hour 3 to hour 5",
        "The upper threshold was passed in hours 18, 19\nand 20 in HU. The lower one follows.\nRO: lower threshold, hours 3-5",
        "Upper threshold:\nHU: hours 18 19 20\nLower threshold:\nRO: hours 3-5",
        "Hours 18-20: upper threshold in Hungary; hours 3-5: lower threshold in Romania",
        "The upper threshold was reached.\nHU: upper threshold, hours 18-20\nRO: lower threshold, hours 3-5\n"
        "The order books of CZ, SK, HU and RO open for 10 minutes.\nKind regards\nOTE, Prague, Czech Republic\nOffice hours 8-16",
    ],
)
def test_thresholds_are_read_however_they_are_worded(body):
    found = rows(mail(SECOND, body), "zone", "direction", "hours")
    assert {(zone, direction, int(hour)) for zone, direction, hours in found for hour in hours.split(",")} == {
        *(("HU", "upper", hour) for hour in (18, 19, 20)),
        *(("RO", "lower", hour) for hour in (3, 4, 5)),
    }


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("RO: lower threshold in hours 02:00-05:00", "'02:00' is not understood"),
        ("RO: lower threshold in hours 2.00 to 5.00", "is not understood"),
        ("RO: lower threshold in hours 3-5 except 4", "'except'"),
        ("RO: lower threshold in hours 3-5\nexcept 4", "'except'"),
        ("RO: lower threshold in hours 3/5", "is not understood"),
        ("RO: lower threshold in hours 3...5", "is not understood"),
        ("RO: lower threshold in hours 3-5 pm", "'pm'"),
        ("RO: lower threshold from hour 3", "'from'"),
        ("RO: lower threshold in hours three and four", "'hours'"),
        ("RO: lower threshold not reached in hour 3", "'not'"),
        ("RO: lower threshold in hours 22-3", "hour 22 comes after hour 3"),
        ("RO: lower threshold in hour 25", "has hours 1 to 24, and no hour 25"),
        ("RO: lower threshold in hour 0", "no hour 0"),
        ("RO: lower threshold in hour 3 - sellers wanted", "a lower one for buyers"),
        ("RO: lower threshold in hour 3 on 12.03.2020", "'12.03.2020'"),
        ("Rumunsko: lower threshold in hour 3", "'Rumunsko'"),
        ("Market XY:\nLower threshold in hour 3", "names no known market"),
        ("As for the other exchange in the east\nLower threshold in hour 3", "not for which market"),
        ("Lower threshold in hour 3 in RO, upper threshold in hour 4", "what belongs to which market"),
        ("RO: hour 3", "not for which threshold"),
        ("HU: lower 3-5", "'3'"),
        ("The same goes for Slovakia.", "no threshold for SK"),
        ("\n21, 22", "'21'"),
        ("Regards\nPS: hour 21 too", "is not understood"),
    ],
)
def test_a_half_understood_threshold_is_refused(line, cause):
    found = read(mail(SECOND, f"HU: upper threshold in hours 18, 19\n{line}"))
    assert cause in found.complaint() and not found.tables


def test_a_notice_s_hours_are_those_of_its_day():
    body = "SK: upper threshold in hour {}, for delivery day {}"
    assert rows(mail(SECOND, body.format(25, "25.10.2020")), "hours") == {("25",)}
    assert "2020-03-29 has hours 1 to 23" in read(mail(SECOND, body.format(24, "29.03.2020"))).complaint()


def test_a_title_may_be_the_whole_statement():
    assert rows(mail("Threshold reached in HU for hours 3-4"), "zone", "direction", "hours") == {("HU", None, "3,4")}
    assert rows(mail("[4M MC] Partial Decoupling - SK-CZ"), "zone") == {("CZ-SK",)}


@pytest.mark.parametrize(
    ("title", "body", "areas"),
    [
        (FULL, "Only the RO-HU border is decoupled for delivery day 10.03.2020.", ["HU-RO"]),
        (FULL, "Due to a fault in our systems, Slovakia will be decoupled from the 4M region.", ["SK"]),
        (FULL, "Romania is decoupled from Hungary. All other borders remain coupled.", ["HU-RO"]),
        (FULL, "RO is decoupled, while CZ, SK and HU stay coupled.", ["RO"]),
        (FULL, "Affected border: HU/RO\nCapacity on HU-RO goes to a shadow auction.", ["HU-RO"]),
        (PARTIAL, "The border between Czechia and Poland and the Slovak market are decoupled.", ["CZ-PL", "SK"]),
        (
            PARTIAL,
            "The following borders are decoupled:\n- CZ-SK\n- SK – HU\n\nMore word will come soon.",
            ["CZ-SK", "HU-SK"],
        ),
        (PARTIAL, "Please be aware that CZ-SK is decoupled and its capacity allocated by shadow auction.", ["CZ-SK"]),
        ("SDAC Partial Market Decoupling", "Romania is decoupled.", ["RO"]),
        (PARTIAL, "OTE has been decoupled at 13:05 CET.\nRegards\nHUPX, Budapest, Hungary", ["CZ"]),
    ],
)
def test_a_decoupling_that_names_areas_is_of_those_alone(title, body, areas):
    assert rows(mail(title, body), "notice", "zone") == {("partial_decoupling", area) for area in areas}


@pytest.mark.parametrize(
    "body",
    [
        "CZ, SK, HU and RO are decoupled after a long outage. Shadow results for CZ-SK are with CEPS.",
        "The CZ-SK, SK-HU and HU-RO borders are decoupled.",
        "Sadly the markets are decoupled today. OTE will write again.",
        "All borders are decoupled.",
        "Decoupling is declared, as the coupled results could not be computed.",
        "More will follow.\nIf you have received this message in error, please ignore it.",
    ],
)
def test_a_decoupling_of_all_four_markets_stays_full(body):
    assert rows(mail(FULL, body), "notice", "zone") == {("full_decoupling", None)}


@pytest.mark.parametrize(
    ("title", "body"),
    [
        (PARTIAL, "More word will follow."),
        (FULL, "All borders but HU-RO are decoupled."),
        (FULL, "All are decoupled but HU-RO."),
        (FULL, "CZ, SK and HU are decoupled, RO is not."),
        (FULL, "The HU-RO border is not decoupled."),
        (FULL, "The HU-RO border may be decoupled."),
        (FULL, "HU-RO is decoupled in hours 3-5."),
        (FULL, "The Hungarian border is decoupled."),
        (FULL, "Only the eastern border is decoupled."),
        (FULL, "Rumunsko is decoupled."),
        (FULL, "The CZ-RO border is decoupled."),
        (FULL, "The HU-RO border runs apart today."),
        (FULL, "HU-RO is decoupled. So is CZ-SK."),
        (FULL, "The markets are partially decoupled."),
        (FULL, "The markets are not decoupled."),
        (FULL, "The markets remain coupled."),
        (FULL, "There is no decoupling today."),
        (FULL, "The markets may be decoupled."),
        (FULL, "The Baltic markets have been decoupled."),
        ("Full Decoupling incident report", "Our account of it is attached."),
        (FULL, "These are decoupled:\n- CZ-SK\n- Rumunsko"),
    ],
)
def test_a_half_understood_decoupling_is_refused_until_the_flag_settles_it(title, body):
    assert read(mail(title, body)).refusal
    assert rows(mail(title, body), "notice", "zone", zone="SK-CZ") == {("partial_decoupling", "CZ-SK")}


@pytest.mark.parametrize(
    "quoted",
    [
        "-----Original Message-----\nFrom: 4M\nSent: Friday, February 21, 2020 11:40 AM\nTo: all\nSubject: {title}",
        "---------- Forwarded message ---------\nFrom: 4M <a@example.org>\nDate: Fri, Feb 21, 2020 at 11:40 AM",
        "> From: 4M\n> Subject: {title}\n> Date: 21 February 2020 at 12:40:00 EET",
        "Da: 4M\nInviato: venerdì 21 febbraio 2020 11:40\nA: tutti\nOggetto: {title}",
        "Od: 4M\nOdesláno: pátek 21. února 2020 11:40",
        "Feladó: 4M\nElküldve: 2020. február 21., péntek 11:40",
        "From: 4M\nDate: 21.02.2020 10:40 +0000",
        "On Fri, 21 Feb 2020 at 11:40, 4M <a@example.org> wrote:",
        "From: desk\nSent: 24 February 2020 08:00\nSubject: FW: {title}\n\nFrom: 4M\nSent: 21 February 2020 11:40",
    ],
)
def test_a_forwarded_mail_takes_the_original_s_date(quoted):
    content = mail(
        f"FW: {DELAY}", f"See below.\n\n{quoted.format(title=DELAY)}\n\nIt is late.", "Tue, 25 Feb 2020 09:00:00 +0100"
    )
    assert rows(content, "delivery_day", "sent_at") == {(date(2020, 2, 22), utc("2020-02-21T10:40Z"))}


@pytest.mark.parametrize(
    ("title", "body"),
    [
        ("Full Decoupling withdrawn", "Sorry."),
        ("[TEST] Full Decoupling", "CZ, SK, HU and RO are decoupled."),
        (f"Recall: {FULL}", "The desk would like to recall it."),
        (FULL, "The decoupling announced earlier has been cancelled."),
        (PARTIAL, "CZ-SK is decoupled. This is only a drill."),
        (f"{SECOND} cancelled", "Results follow."),
    ],
)
def test_a_notice_that_is_taken_back_or_only_a_test_is_refused(title, body):
    assert "whether it happened" in read(mail(title, body)).complaint()


@pytest.mark.parametrize("title", [DELAY, SECOND, "Risk of Decoupling"])
def test_a_decoupling_under_another_title_is_not_passed_over(title):
    assert "not that of a decoupling" in read(mail(title, "Only the HU-RO border is decoupled.")).complaint()
    assert not read(mail(title, "If CZ-SK-HU-RO is decoupled, we will write again.")).refusal


@pytest.mark.parametrize(("title", "body"), [(f"RE: {FULL}", "Thanks."), (f"FW: {FULL}", "All borders are decoupled.")])
def test_a_reply_s_or_a_forward_s_own_date_decouples_no_day(title, body):
    assert "--day" in read(mail(title, body)).complaint()
    assert rows(mail(title, body), "delivery_day", day=date(2020, 1, 5)) == {(date(2020, 1, 5),)}


def test_a_list_of_hours_is_no_row_of_figures_that_was_passed_over():
    text = f"{SECOND}\nHU: upper threshold in hours 18, 19, 20\n"
    assert read(text, day=DAY).not_understood == []
    assert read(f"{DELAY}\n1,50.2,40\n", day=DAY).not_understood


def test_a_mail_forwarded_as_an_attachment_is_read_in_its_place():
    original, outer = EmailMessage(), EmailMessage()
    original["Subject"], original["Date"] = DELAY, "Fri, 21 Feb 2020 11:40:00 +0100"
    outer["Subject"], outer["Date"] = "For the archive", "Tue, 25 Feb 2020 09:00:00 +0100"
    outer.set_content("Attached.")
    outer.add_attachment(original)
    assert rows(outer.as_bytes(), "delivery_day", "notice") == {(date(2020, 2, 22), "results_delay")}


def test_the_forwarder_s_date_never_stands_in_for_an_unclear_one():
    content = mail(f"FW: {DELAY}", "From: 4M\nSent: 03/02/2020 11:40\n\nIt is late.")
    assert "--day" in read(content).complaint()
    assert rows(content, "delivery_day", date_order="mdy") == {(date(2020, 3, 3),)}


def test_a_notice_that_quotes_an_earlier_one_speaks_for_itself():
    earlier = f"From: 4M\nSent: 1 March 2020 11:40\nSubject: {SECOND}\n\nHU: upper threshold in hour 3"
    content = mail(f"RE: {SECOND}", f"CZ: upper threshold in hour 4\n\n{earlier}")
    assert rows(content, "delivery_day", "zone", "hours") == {(DAY, "CZ", "4")}


@pytest.mark.parametrize("line_end", ["\r", "\r\n"])
def test_a_mail_keeps_its_date_whatever_its_line_ends(line_end):
    assert rows(mail(DELAY).replace("\n", line_end), "delivery_day", "text_id") == rows(
        mail(DELAY), "delivery_day", "text_id"
    )


def test_a_date_that_reads_two_ways_follows_the_mail_then_the_flag_then_the_operators():
    body = "For delivery day 03/10/2020."
    assert rows(mail(DELAY, body), "delivery_day") == {(DAY,)}
    assert rows(f"{DELAY}\n{body}", "delivery_day", date_order="mdy") == {(DAY,)}
    assert rows(f"{DELAY}\n{body}", "delivery_day") == {(date(2020, 10, 3),)}
    assert "Keep one" in read(mail(DELAY, "For delivery days 10.03.2020 and 11.03.2020.")).complaint()


def test_a_notice_is_held_against_the_procedure_s_times(lake):
    notices = {
        "on-time.eml": mail("Early Decoupling", sent="Mon, 02 Mar 2020 10:36:00 +0100"),
        "late.eml": mail("Update of ATC values", sent="Tue, 03 Mar 2020 09:50:00 +0000"),
        "forward.eml": mail(f"FW: {DELAY}", sent="Wed, 04 Mar 2020 11:41:00 +0100"),
        "early.eml": mail(DELAY, "For delivery day 10.04.2020."),
        "closing.eml": mail(SECOND, "Closing of the auction: 12:20"),
    }
    lake.run("ingest", *(lake.write(name, content) for name, content in notices.items())).ok()
    assert lake.rows("SELECT file_name, check_name FROM checks ORDER BY 1") == [
        ("closing.eml", "other_closing"),
        ("early.eml", "early_notice"),
        ("forward.eml", "forwarded_notice"),
        ("late.eml", "late_notice"),
    ]


def test_the_eight_notices_of_the_4m_document_are_understood(samples):
    text = (samples.parent / "rules/4m-market-coupling-2014.txt").read_text().replace("DD.MM.YYYY", "05.12.2014")
    next_slide = r"Coupling Process delayed|ATC Process delayed|ATC Modification|Decoupling and Fallback Solutions"
    examples = re.findall(
        rf"(?s)Example Messa\w+.*?\n\s*(.*?)\n(?:{next_slide}|Early Decoupling|Communication)\n", text
    )
    found = [rows(example, "notice", "zone", "direction", "hours", day=date(2014, 12, 5)) for example in examples]
    kinds = "results_delay risk_of_decoupling atc_update atc_delay risk_of_early_decoupling full_decoupling early_decoupling"
    assert found == [
        {("second_auction", "SK", "upper", "19,20,21"), ("second_auction", "SK", "lower", "22,23,24")},
        *({(kind, None, None, None)} for kind in kinds.split()),
    ]
