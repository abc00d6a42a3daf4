"""Invented files in each publisher's format. Every zone, day and period has a value of its own."""

import base64
import csv
import io
import json
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import openpyxl

ROME = ZoneInfo("Europe/Rome")
ITALY = ("PUN", "NORD", "CNOR", "CSUD", "SUD", "SICI", "SARD", "CALA")
EIC = {"CZ": "10YCZ-CEPS-----N", "SK": "10YSK-SEPS-----K", "HU": "10YHU-MAVIR----U", "DE": "10Y1001A1001A82H"}
DAY, SPRING, AUTUMN = date(2024, 5, 14), date(2024, 3, 31), date(2024, 10, 27)
QUARTER_DAY, QUARTER_SPRING, QUARTER_AUTUMN = date(2025, 11, 18), date(2026, 3, 29), date(2025, 10, 26)


def utc(text):
    return datetime.fromisoformat(text)


def days(first, last):
    return [first + timedelta(offset) for offset in range((last - first).days + 1)]


def minutes_on(day):
    return 15 if day >= date(2025, 10, 1) else 60


def starts(day, minutes=None):
    """Worked out here from the time zone alone, so that it can check the product's own mapping."""
    first, end = (datetime.combine(each, time(), ROME).astimezone(UTC) for each in (day, day + timedelta(1)))
    step = timedelta(minutes=minutes or minutes_on(day))
    return [first + step * number for number in range((end - first) // step)]


def curve(day, minutes=None, zone=""):
    base = 20 + day.toordinal() % 50 + sum(map(ord, zone)) % 97 / 100
    return [round(base + 1.25 * number, 2) for number in range(len(starts(day, minutes)))]


def comma(value):
    return value if isinstance(value, str) else f"{value:.6f}".replace(".", ",")


def elements(name, rows):
    cells = ("".join(f"<{tag}>{value}</{tag}>" for tag, value in row.items() if value is not None) for row in rows)
    return "".join(f"<{name}>{row}</{name}>\n" for row in cells)


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def workbook(sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def delimited(rows, delimiter=",", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n", **options).writerows(rows)
    return stream.getvalue()


def gme_xml(element, rows):
    schema = f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="{element}"/></xs:schema>\n'
    return f'<?xml version="1.0" standalone="yes"?>\n<NewDataSet>\n{schema}{elements(element, rows)}</NewDataSet>'


def gme_rows(day, columns, minutes=60, session="MGP", periods=None):
    count = len(next(iter(columns.values())))
    return [
        {
            "Data": f"{day:%Y%m%d}",
            "Mercato": session,
            "Ora": (period - 1) * minutes // 60 + 1,
            "Periodo": period if minutes < 60 else None,
            **{name: None if values[at] is None else comma(values[at]) for name, values in columns.items()},
        }
        for at, period in enumerate(periods or range(1, count + 1))
    ]


def gme_prices(day=DAY, minutes=60, session="MGP", periods=None, **zones):
    count = len(periods or starts(day, minutes))
    zones = zones or {zone: (curve(day, minutes, zone) * 2)[:count] for zone in ITALY}
    return gme_xml("Prezzi" if minutes == 60 else f"Prezzi{minutes}", gme_rows(day, zones, minutes, session, periods))


def gme_sheet(some_days, minutes=60, zones=ITALY, values=curve):
    header = ["   Data/Date\n(YYYYMMDD)", "Ora\n/Hour", *["Periodo\n/Period"] * (minutes < 60), *zones]
    return [header] + [
        [int(f"{day:%Y%m%d}"), at * minutes // 60 + 1, *[str(at + 1)] * (minutes < 60), *row]
        for day in some_days
        for at, row in enumerate(zip(*(values(day, minutes, zone) for zone in zones), strict=True))
    ]


def gme_records(day, fields, minutes=None, session="MGP", zones=ITALY):
    minutes = minutes or minutes_on(day)
    return [
        {
            "FlowDate": f"{day:%Y%m%d}",
            "Hour": str(at * minutes // 60 + 1),
            "Period": str(at + 1) if minutes < 60 else "0",
            "Market": session,
            "Zone": zone,
            **{field: f"{value + 1000 * number:.3f}" for number, field in enumerate(fields)},
        }
        for zone in zones
        for at, value in enumerate(curve(day, minutes, zone))
    ]


def gme_reply(records=None, members=None):
    content = base64.b64encode(zipped(members or {"data.json": json.dumps(records)})).decode()
    return json.dumps({"requestId": "7", "formatType": ".json.zip", "resultRequest": None, "contentResponse": content})


def gme_offer(day=DAY, number=1, **fields):
    return {
        "PURPOSE_CD": "OFF",
        "TYPE_CD": "REG",
        "STATUS_CD": "ACC",
        "MARKET_CD": "MGP",
        "UNIT_REFERENCE_NO": f"UP_{number}",
        "INTERVAL_NO": 1,
        "BID_OFFER_DATE_DT": f"{day:%Y%m%d}",
        "TRANSACTION_REFERENCE_NO": f"00{number}",
        "QUANTITY_NO": "10.000",
        "AWARDED_QUANTITY_NO": "8.000",
        "ENERGY_PRICE_NO": f"{number}.50",
        "MERIT_ORDER_NO": number,
        "ZONE_CD": "NORD",
        "AWARDED_PRICE_NO": "90.00",
        "OPERATORE": "SOCIETÀ INVENTATA ",
        "SUBMITTED_DT": "20240513113001733",
        "BILATERAL_IN": "false",
        **fields,
    }


def okte_records(day=DAY, status="final", **columns):
    """A column is a list, or one value for every period."""
    columns = {
        "price": curve(day, zone="SK"),
        "purchaseSuccessfulVolume": 400.0,
        "saleSuccessfulVolume": 640.0,
        **columns,
    }
    step = timedelta(minutes=minutes_on(day))
    return [
        {
            "deliveryDay": str(day),
            "period": at + 1,
            "deliveryStart": f"{start:%Y-%m-%dT%H:%M:%SZ}",
            "deliveryEnd": f"{start + step:%Y-%m-%dT%H:%M:%SZ}",
            "publicationStatus": status,
            **{name: values[at] if isinstance(values, list) else values for name, values in columns.items()},
        }
        for at, start in enumerate(starts(day))
    ]


def okte_json(day=DAY, status="final", **columns):
    return json.dumps(okte_records(day, status, **columns))


def okte_table(day=DAY, slovak=False):
    english = [
        "Delivery day",
        "Period",
        "Price SK (EUR/MWh)",
        "Demand successful (MWh)",
        "Flow CZ ➝ SK (MWh)",
        "Publication status",
    ]
    own = [
        "Obchodný deň",
        "Číslo periódy",
        "Cena SK (EUR/MWh)",
        "Dopyt úspešný (MW)",
        "Tok CZ ➝ SK (MW)",
        "Stav zverejnenia",
    ]
    return [own if slovak else english] + [
        [f"{day.day}.{day.month}.{day.year}", at, price, 1400.5 + at, 200.5 + at, "Konečné" if slovak else "Final"]
        for at, price in enumerate(curve(day, zone="SK"), 1)
    ]


def ote_items(day):
    if minutes_on(day) == 60:
        return [
            {"Date": day, "Hour": at, "Price": price, "Volume": 3000.5 + at}
            for at, price in enumerate(curve(day, zone="CZ"), 1)
        ]
    return [
        {
            "Date": day,
            "PeriodResolution": "PT15M",
            "PeriodIndex": at,
            "Price": price,
            "HourlyPrice": 1.5,
            "VolumeTotal": 700.125 + at,
        }
        for at, price in enumerate(curve(day, zone="CZ"), 1)
    ]


def soap(body):
    return f'<?xml version="1.0" ?><s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>{body}</s:Body></s:Envelope>'


def ote_soap(items, operation=None):
    operation = operation or ("GetDamPriceE" if "Hour" in items[0] else "GetDamPricePeriodE")
    namespace = "http://www.ote-cr.cz/schema/service/public"
    return soap(
        f'<{operation}Response xmlns="{namespace}"><Result>{elements("Item", items)}</Result></{operation}Response>'
    )


def ote_chart(day):
    titles = ["Cena (EUR/MWh)"] if minutes_on(day) == 60 else ["15min cena (EUR/MWh)", "60min cena (EUR/MWh)"]
    lines = [
        {
            "title": title,
            "point": [{"x": str(at), "y": price + 500 * number} for at, price in enumerate(curve(day, zone="CZ"), 1)],
        }
        for number, title in enumerate([*titles, "Množství (MWh)"])
    ]
    return json.dumps({"axis": {}, "data": {"dataLine": lines[::-1]}, "graph": {"title": f"Výsledky - {day:%d.%m.%Y}"}})


def ote_daily_sheet(day):
    index = [["BASE LOAD", 1.5], ["PEAK LOAD", 2.5]]
    if minutes_on(day) == 60:
        header = ["Hour", "Price (EUR/MWh)", "Volume\n(MWh)", "Saldo DM\n(MWh)", "Export\n(MWh)", "Import\n(MWh)"]
        rows = [[at, price, 3000.5 + at, 1.5, 2.5, -1.0] for at, price in enumerate(curve(day, zone="CZ"), 1)]
        return [
            [f"Day-Ahead Market CZ Results - {day:%d.%m.%Y}"],
            [],
            header,
            ["", "", "Sale"],
            *rows,
            [],
            ["SPOT MARKET INDEX"],
            *index,
        ]
    header = ["Period", "Time interval", "15 min price\n(EUR/MWh)", "Volume\n(MWh)", "Purchase 15min products\n(MWh)"]
    header += ["Purchase 60min products\n(MWh)", "Saldo DM\n(MWh)", "60 min price reference\n(EUR/MWh)"]
    labels = [
        f"{at.astimezone(ROME):%H:%M}-{(at + timedelta(minutes=15)).astimezone(ROME):%H:%M}" for at in starts(day)
    ]
    rows = [[at + 1, labels[at], price, 700.5, 100.0, 20.0, 1.5, 9.5] for at, price in enumerate(curve(day, zone="CZ"))]
    return [[f"SPOT MARKET INDEX - {day:%d.%m.%Y}"], *index, [], header, [], *rows]


def hupx_records(day, labels=None, status="final"):
    field, prices = "ProductH" if minutes_on(day) == 60 else "ProductQH", curve(day, zone="HU")
    return [
        {
            "DeliveryDay": f"{day}T00:00:00Z",
            field: str(label),
            "Price": price,
            "Volume": 2000.0,
            "BaseloadPrice": 1.5,
            "Region": "HU",
            "Status": status,
        }
        for label, price in zip(labels or range(1, len(prices) + 1), prices, strict=False)
    ]


def hupx_table(day, labels=None):
    header = [
        "Delivery day",
        "Hour" if minutes_on(day) == 60 else "Quarter hour",
        "Price",
        "Traded volume",
        "Baseload price",
        "Status",
    ]
    return [
        header,
        *([value for name, value in record.items() if name != "Region"] for record in hupx_records(day, labels)),
    ]


def hupx_week(last, above=()):
    week = days(last - timedelta(6), last)
    rows = [["Hourly prices and volumes"], [str(last)], [], ["Hours", "", *(f"{day:%a %d/%m}" for day in week)]]
    for at in range(max(len(starts(day)) for day in week)):
        prices = [[*curve(day, zone="HU"), None, None][at] for day in week]
        rows += [
            [f"H{at + 1}", "EUR/MWh ", *prices],
            [f"H{at + 1}", "MWh", *(price and price + 2000 for price in prices)],
        ]
    return workbook({"Hourly prices and volumes": [*above, *rows]})


def opcom_report(day, english=True):
    if english:
        title, header = (
            f"Mcp and Traded Volume for delivery day: {day.month}/{day.day}/{day.year}",
            ["Trading Zone", "Interval"],
        )
        header += [
            "Market Clearing Price (MCP) [Euro/MWh]",
            "Traded Volume [MW]",
            "Traded Buy Volume [MW]",
            "Traded Sell Volume [MW]",
        ]
    else:
        title, header = (
            f"PIP si volum tranzactionat pentru ziua de livrare: {day:%d/%m/%Y}",
            ["Zona de tranzactionare", "Interval"],
        )
        header += ["Pret de Inchidere a Pietei [lei/MWh]", "Volum Tranzactionat [MW]"]
        header += ["Volum Tranzactionat pe cumparare [MW]", "Volum Tranzactionat pe vanzare [MW]"]
    rows = [
        ["Romania", at, round(price * (1 if english else 5), 2), 1200.4, 1200.4, 800.8]
        for at, price in enumerate(curve(day, zone="RO"), 1)
    ]
    summary = [["", "Average Price [Euro/MWh]", "Quantity [MWh]"], ["ROPEX_DAM_Base (1-24)", "1.50", "2.5"]]
    return delimited([[title], [], *summary, [], header, *rows], quoting=csv.QUOTE_ALL)


def opcom_coupling(day, four_markets=False):
    upper = ["Interval", "Price RO(EUR/MWh)", "Cross-Border flow (MW)", "", "Available Transfer Capacity [MW]", ""]
    lower = ["", "", "RO_HU", "HU_RO", "RO_BG", "BG_RO", "RO_BG", "BG_RO"]
    rows = [[at, price, 0.0, 110.5, 120.5, 0.0, 2100.0, 2200.0] for at, price in enumerate(curve(day, zone="RO"), 1)]
    if four_markets:
        lower = ["", "RO", "HU", "SK", "CZ", *["RO-HU", "HU-RO", "HU-SK", "SK-HU", "SK-CZ", "CZ-SK"] * 2]
        rows = [[row[0], *(row[1] + more for more in range(4)), *range(101, 107), *range(901, 907)] for row in rows]
    return delimited(
        [[f"Market Coupling Results: {day.month}/{day.day}/{day.year}"], ["DAM INDEX"], [], upper, lower, *rows]
    )


def opcom_xml(day):
    rows = [
        {"Pos": at, "PriceRO": price, "CrossBorderFlow_RO_BG": "1,390.4", "AvailableTransferCapacity_RO_BG": "2,209.0"}
        for at, price in enumerate(curve(day, zone="RO"), 1)
    ]
    return f"<resultset>{elements('Detail', rows)}</resultset>"


def entsoe_period(start, minutes, values, slots=None, field="price.amount"):
    """`values` is a list, or a mapping from position to value."""
    points = values if isinstance(values, dict) else dict(enumerate(values, 1))
    end = start + timedelta(minutes=minutes * (slots or len(points)))
    interval = f"<timeInterval><start>{start:%Y-%m-%dT%H:%MZ}</start><end>{end:%Y-%m-%dT%H:%MZ}</end></timeInterval>"
    rows = elements("Point", ({"position": position, field: value} for position, value in points.items()))
    return f"<Period>{interval}<resolution>PT{minutes}M</resolution>{rows}</Period>"


def entsoe_series(periods, zone="CZ", out=None, curve_type="A01", contract="A01", sequence=None, currency="EUR"):
    head = {
        "in_Domain.mRID": EIC.get(zone, zone),
        "out_Domain.mRID": EIC.get(out or zone, out or zone),
        "contract_MarketAgreement.type": contract,
        "currency_Unit.name": currency,
        "classificationSequence_AttributeInstanceComponent.position": sequence,
        "curveType": curve_type,
    }
    return elements("TimeSeries", [head]).replace("</TimeSeries>", f"{periods}</TimeSeries>")


def entsoe_document(*series, kind="A44"):
    return f'<Publication_MarketDocument xmlns="urn:invented:7:3"><type>{kind}</type>{"".join(series)}</Publication_MarketDocument>'


def entsoe_day(day, values=None, minutes=None, field="price.amount", **series):
    minutes = minutes or minutes_on(day)
    values = values or curve(day, minutes, series.get("zone", "CZ"))
    return entsoe_series(entsoe_period(starts(day)[0], minutes, values, field=field), **series)


def entsoe_acknowledgement(text="No matching data found for this"):
    return f'<Acknowledgement_MarketDocument xmlns="urn:invented"><Reason><code>999</code><text>{text}</text></Reason></Acknowledgement_MarketDocument>'


def entsoe_export(day, layout="new"):
    step, rows = timedelta(minutes=minutes_on(day)), []
    for start, price in zip(starts(day), curve(day, zone="HU"), strict=True):
        if layout == "new":
            ends = [each.astimezone(ROME) for each in (start, start + step)]
            label = " - ".join(f"{each:%d/%m/%Y %H:%M:%S}" + f" ({each:%Z})" * (each.hour in (2, 3)) for each in ends)
            rows.append([label, "BZN|HU", "Without Sequence", price])
        else:
            wall = start.astimezone(ROME).replace(tzinfo=None)
            rows.append([f"{wall:%d.%m.%Y %H:%M} - {wall + step:%d.%m.%Y %H:%M}", price, *["EUR"] * (layout == "old")])
    if layout != "new" and len(rows) == 23:
        rows.insert(2, [f"{day:%d.%m.%Y} 02:00 - {day:%d.%m.%Y} 03:00", "", *[""] * (layout == "old")])
    header = {
        "new": ["MTU (CET/CEST)", "Area", "Sequence", "Day-ahead Price (EUR/MWh)"],
        "old": ["MTU (CET/CEST)", "Day-ahead Price [EUR/MWh]", "Currency", "BZN|HU"],
        "oldest": ["MTU (CET)", "Day-ahead Price [EUR/MWh]"],
    }[layout]
    return delimited([header, *rows], quoting=csv.QUOTE_ALL)


def entsoe_workbook(day):
    rows = list(csv.reader(entsoe_export(day, "old").splitlines()[1:]))
    title = f"{day:%d.%m.%Y} 00:00 - {day + timedelta(1):%d.%m.%Y} 00:00 - CET/CEST"
    top = [["Day-ahead Prices"], [title], [], ["MTU", "BZN|HU"], [None, "Day-ahead Price", "Currency"]]
    hours = [[f"{row[0][11:16]} - {row[0][-5:]}", *row[1:]] for row in rows]
    return workbook({"1": [*top, [None, "[EUR/MWh]"], *hours]})


def entsoe_extract(some_days, zones=("HU", "CZ"), keep=lambda start, zone: True, updated="2026-01-02 11:00:00"):
    header = ["DateTime", "ResolutionCode", "AreaCode", "AreaTypeCode", "Price", "Currency", "UpdateTime"]
    rows = [
        [f"{start:%Y-%m-%d %H:%M:%S}.000", f"PT{minutes_on(day)}M", EIC[zone], "BZN", price, "EUR", updated]
        for zone in zones
        for day in some_days
        for start, price in zip(starts(day), curve(day, zone=zone), strict=True)
        if keep(start, zone)
    ]
    return delimited([header, *reversed(rows)], "\t")


def price_series(day):
    rows = zip(starts(day), curve(day, zone="LT"), strict=True)
    return delimited([["", 0], *([start.astimezone(ZoneInfo("Europe/Vilnius")), price] for start, price in rows)])


def mail(subject, body="Further word will follow.", sent="Mon, 09 Mar 2020 11:41:00 +0100"):
    return (
        f"From: desk@example.org\nDate: {sent}\nSubject: {subject}\nContent-Type: text/plain; charset=utf-8\n\n{body}\n"
    )


def mpeg_events(*lines, trading_day="2025-10-24", participant="P1"):
    """Each line is the columns from `action` on."""
    rows = (f"{trading_day}T09:{minute:02}+02:00,{participant},{line}" for minute, line in enumerate(lines))
    return "\n".join(["time,participant,action,delivery_day,profile,side,mw,order,account", *rows]) + "\n"
