"""The table of exchange rates."""

from spotlake.model.schema import Column, Result, number, text

RATES_SESSION = "FX"
"""Rates come from no market session, but every series has one."""

EXCHANGE_RATES = Result(
    "exchange_rates",
    "The ECB's reference rate of a currency on one of its working days.",
    (text("currency", "ISO code of the currency"),),
    (
        Column("rate_day", "DATE", "The day on which the rate was set"),
        number("per_eur", "Units of the currency for one euro", "per EUR"),
    ),
    coverage="no_periods",
)
