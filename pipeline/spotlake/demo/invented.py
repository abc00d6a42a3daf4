"""Invented results in the publishers' own formats. They look like a market's, and are nobody's."""

import json
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from spotlake.market.periods import periods_of_day
from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.model.rows import Floats

ITALIAN_PREMIUMS = {"NORD": 0.0, "CNOR": 3.0, "CSUD": 5.0, "SUD": -4.0, "CALA": -6.0, "SICI": 14.0, "SARD": -12.0}
_CAPACITY_MW = 1400.0


def traded_minutes(day: date) -> int:
    return 15 if day >= COUPLED_QUARTER_HOURS else 60


def prices(day: date, minutes: int, premium: float = 0.0) -> Floats:
    """Morning and evening peaks, a solar dip that deepens in summer, cheap weekends, and noise."""
    hour = np.array([each.local_start.hour + each.local_start.minute / 60 for each in periods_of_day(day, minutes)])
    summer = np.cos((day.timetuple().tm_yday - 172) / 365 * 2 * np.pi)
    bumps = ((22, 8, 1.6), (48, 19.5 + summer, 2.0), (-38 - 30 * summer + premium, 13, 2.6))
    shape = sum(height * np.exp(-(((hour - centre) / width) ** 2)) for height, centre, width in bumps)
    weather = 9 * np.sin(day.toordinal() / 4.3) + 6 * np.sin(day.toordinal() / 11.7 + premium / 9)
    noise = np.random.default_rng([day.toordinal(), int(premium + 100)]).normal(0, 3, len(hour))
    return np.asarray(np.round(108 - 12 * summer - 17 * (day.weekday() > 4) + premium + weather + shape + noise, 2))


def italian_prices(day: date, minutes: int) -> dict[str, Floats]:
    zonal = {zone: prices(day, minutes, premium) for zone, premium in ITALIAN_PREMIUMS.items()}
    return {"PUN": np.round(np.average(list(zonal.values()), axis=0, weights=[55, 9, 17, 7, 2, 6, 4]), 6), **zonal}


def gme_price_xml(day: date, minutes: int, columns: Mapping[str, Sequence[float] | Floats]) -> bytes:
    element, per_hour = ("Prezzi" if minutes == 60 else f"Prezzi{minutes}"), 60 // minutes
    fields = ["Data", "Mercato", "Ora", *(["Periodo"] if minutes < 60 else []), *columns]
    lines = [
        '<?xml version="1.0" standalone="yes"?>',
        "<!-- Invented by spotlake. These are not GME's results. -->",
        "<NewDataSet>",
        '  <xs:schema id="NewDataSet" xmlns="" xmlns:xs="http://www.w3.org/2001/XMLSchema">',
        f'    <xs:element name="{element}"><xs:complexType><xs:sequence>',
        *(f'      <xs:element name="{field}" type="xs:string" minOccurs="0" />' for field in fields),
        "    </xs:sequence></xs:complexType></xs:element>",
        "  </xs:schema>",
    ]
    for at, row in enumerate(zip(*columns.values(), strict=True)):
        numbers = [at // per_hour + 1, *([at + 1] if minutes < 60 else [])]
        cells = [f"{day:%Y%m%d}", "MGP", *numbers, *(f"{value:.6f}".replace(".", ",") for value in row)]
        lines += [
            f"  <{element}>",
            *(f"    <{name}>{cell}</{name}>" for name, cell in zip(fields, cells, strict=True)),
            f"  </{element}>",
        ]
    return "\r\n".join([*lines, "</NewDataSet>"]).encode()


def okte_json(days: Sequence[date]) -> bytes:
    """Slovakia between Czechia and Hungary. Prices part only where the border is full, as coupling has it."""
    records = []
    for day in days:
        minutes = traded_minutes(day)
        slovak = prices(day, minutes, -10)
        gaps = {
            "Cz": np.minimum(prices(day, minutes, -9) - slovak, 0),
            "Hu": np.maximum(prices(day, minutes, -2) - slovak - 6, 0),
        }
        for at, period in enumerate(periods_of_day(day, minutes)):
            record: dict[str, object] = {
                "note": "invented by spotlake",
                "deliveryDay": str(day),
                "period": period.period,
                "deliveryStart": f"{period.delivery_start:%Y-%m-%dT%H:%M:%SZ}",
                "deliveryEnd": f"{period.delivery_end:%Y-%m-%dT%H:%M:%SZ}",
                "publicationStatus": "final",
                "price": slovak[at],
            }
            for neighbour, forward, back in (("Cz", "CzSk", "SkCz"), ("Hu", "SkHu", "HuSk")):
                gap = gaps[neighbour][at]
                record[f"price{neighbour}"] = round(slovak[at] + gap, 2)
                record[f"flow{forward}"] = _CAPACITY_MW if abs(gap) > 0.001 else round(4 * abs(slovak[at]), 1)
                record |= {f"flow{back}": 0.0, f"atc{forward}": _CAPACITY_MW, f"atc{back}": _CAPACITY_MW}
            records.append(record)
    return json.dumps(records).encode()
