"""Invented files in the formats of Energy-Charts and the ECB."""

import json

from tests.support.publications import curve, starts, zipped

CURRENCIES = {"USD": 1.1, "CZK": 25.0, "HUF": 390.0, "RON": 4.9}


def energycharts_json(days, zone, **fields):
    reply = {
        "license_info": "invented",
        "unix_seconds": [int(start.timestamp()) for day in days for start in starts(day)],
        "price": [price for day in days for price in curve(day, zone=zone)],
        "unit": "EUR / MWh",
        "deprecated": False,
    }
    return json.dumps(reply | fields)


def rate(day, currency):
    return round(CURRENCIES[currency] + day.toordinal() % 400 / 1000, 4)


def ecb_xml(days):
    def cubes(day):
        return "".join(f"<Cube currency='{code}' rate='{rate(day, code)}'/>\n" for code in CURRENCIES)

    dated = "".join(f"<Cube time='{day}'>{cubes(day)}</Cube>" for day in sorted(days, reverse=True))
    return f'<?xml version="1.0"?><gesmes:Envelope xmlns:gesmes="urn:a" xmlns="urn:b"><Cube>{dated}</Cube></gesmes:Envelope>'


def ecb_csv(days):
    rows = [[day, *(rate(day, code) for code in CURRENCIES), "N/A"] for day in sorted(days, reverse=True)]
    return "".join(",".join(map(str, row)) + ",\n" for row in [["Date", *CURRENCIES, "SKK"], *rows])


def ecb_zip(days):
    return zipped({"eurofxref-hist.csv": ecb_csv(days)})
