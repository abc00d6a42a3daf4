"""OTE, OKTE, HUPX and OPCOM."""

import json
import re
from datetime import date

from dateutil.relativedelta import relativedelta

from spotlake.market import clock
from tests.support import publications as made
from tests.support.nowhere import NOWHERE


def okte(server, request):
    days = server.days(request.query["deliveryDayFrom"], request.query["deliveryDayTo"])
    return 200, json.dumps([record for day in days for record in server.okte(day)])


def ote(server, request):
    body = request.body.decode()
    operation = re.search(r"<(GetDam\w+)", body)[1]
    assert request.headers["SOAPAction"] == f'"http://www.ote-cr.cz/schema/service/public/{operation}"'
    first, last = map(date.fromisoformat, re.findall(r"Date>([\d-]+)<", body))
    if "Period" not in operation and last >= first + relativedelta(months=1):
        fault = "<s:Fault><faultstring>Maximal range between start and end date is 1 month(s)</faultstring></s:Fault>"
        return server.refuse(request, (500, made.soap(fault)))
    days = [day for day in server.days(first, last) if (day - first).days < 31]
    items = [
        item for day in days if (made.minutes_on(day) == 15) == ("Period" in operation) for item in made.ote_items(day)
    ]
    for item in items:
        if "Period" not in operation and "<InEur>true" not in body:
            item["Price"] *= 25
        if operation == "GetDamAllE":
            item |= {"PriceCZ": item.pop("Price"), "VolumeCZ": item.pop("Volume"), "FlowCZSK": 310.5, "FlowSKCR": 0.0}
    return 200, made.ote_soap(items, operation)


def hupx(server, request):
    oldest, wanted = clock.now().date() - relativedelta(months=2), 15 if request.path.endswith("15min") else 60
    days = [day for day in server.days(*re.findall(r"te__([\d-]+)", request.query["filter"])) if day >= oldest]
    records = [record for day in days if made.minutes_on(day) == wanted for record in made.hupx_records(day)]
    start = int(request.query.get("start", 0))
    following = f"{NOWHERE}{request.path}?filter={request.query['filter']}&start={start + 70}"
    return 200, json.dumps(
        {"data": records[start : start + 70], "nextPage": following if start + 70 < len(records) else None}
    )


def opcom(server, request):
    if "python" in request.headers["User-Agent"] or "Cookie" in request.headers:
        return 403, "Forbidden"
    *_, day, month, year, language = request.path.split("/")
    day, headers = date(int(year), int(month), int(day)), {"Set-Cookie": "visit=1", "Content-Type": "text/html"}
    if not server.has_day(day):
        return 200, "", headers
    return (
        200,
        made.opcom_coupling(day) if "Market" in request.path else made.opcom_report(day, language == "en"),
        headers,
    )
