"""The tables of results."""

from spotlake.model.rates import EXCHANGE_RATES
from spotlake.model.schema import CURRENCY, FROM_ZONE, TO_ZONE, ZONE, Column, Result, number, text

EUR_MWH = "EUR/MWh"
TRADING_DAY = Column("trading_day", "DATE", "Day of the trading session")
PARTICIPANT = text("participant", "Market participant")

PRICES = Result(
    "prices",
    "A price as one source published it.",
    (ZONE, CURRENCY),
    (number("price", "Clearing price, in the row's currency", "per MWh"),),
    has_status=True,
)
VOLUMES = Result(
    "volumes",
    "Energy traded in a zone and period.",
    (ZONE,),
    (
        number("bought_mwh", "Energy bought in the zone", "MWh"),
        number("sold_mwh", "Energy sold in the zone", "MWh"),
        number("traded_mwh", "The single traded volume that OTE, HUPX and OPCOM publish", "MWh"),
    ),
    has_status=True,
    completes_columns=True,
)
FLOWS = Result(
    "flows",
    "The scheduled flow in one direction of a border.",
    (FROM_ZONE, TO_ZONE),
    (number("flow_mw", "Mean power; never negative", "MW"),),
    has_status=True,
)
CAPACITIES = Result(
    "capacities",
    "The capacity of one direction of a border.",
    (FROM_ZONE, TO_ZONE, text("kind", "offered (to the auction) or forecast (ENTSO-E's forecast transfer capacity)")),
    (number("capacity_mw", "Capacity; GME's 10,000 probably means no limit", "MW"),),
    has_status=True,
)
DEMAND = Result(
    "demand",
    "An Italian zone's demand in a period, or its forecast.",
    (ZONE, text("kind", "actual or forecast")),
    (number("demand_mwh", "Energy demanded", "MWh"),),
)
CONVENTIONAL_PRICES = Result(
    "conventional_prices",
    "A conventional price from GME's preliminary information; not a market result.",
    (ZONE,),
    (number("price_eur_mwh", "Conventional price", EUR_MWH),),
)
DISPATCH_RESULTS = Result(
    "dispatch_results",
    "What was bought and sold for dispatching (MSD) or balancing (MB) in a zone and period.",
    (
        ZONE,
        text("phase", "ex_ante or ex_post for MSD; real_time for MB"),
        text("service", "total; for MB also secondary_reserve and other, which the total includes"),
    ),
    (
        number("bought_mwh", "Energy bought; for MB, the part not revoked", "MWh"),
        number("sold_mwh", "Energy sold; for MB, the part not revoked", "MWh"),
        number("bought_revoked_mwh", "MB purchases revoked", "MWh"),
        number("sold_revoked_mwh", "MB sales revoked", "MWh"),
        number("min_buy_price_eur_mwh", "Lowest purchase price", EUR_MWH),
        number("mean_buy_price_eur_mwh", "Mean purchase price", EUR_MWH),
        number("max_sell_price_eur_mwh", "Highest sale price", EUR_MWH),
        number("mean_sell_price_eur_mwh", "Mean sale price", EUR_MWH),
    ),
    coverage="some_periods",
    completes_columns=True,
)
CONTINUOUS_RESULTS = Result(
    "continuous_results",
    "Continuous intraday (XBID) trading of one product in a zone.",
    (ZONE, text("phase", "total, or the number of a trading phase, which the total includes")),
    (
        number("bought_mwh", "Energy bought", "MWh"),
        number("sold_mwh", "Energy sold", "MWh"),
        number("reference_price_eur_mwh", "Reference price", EUR_MWH),
        number("min_price_eur_mwh", "Lowest price", EUR_MWH),
        number("max_price_eur_mwh", "Highest price", EUR_MWH),
        number("first_price_eur_mwh", "Price of the first trade", EUR_MWH),
        number("last_price_eur_mwh", "Price of the last trade", EUR_MWH),
        number("last_hour_price_eur_mwh", "Price of the last hour of trading", EUR_MWH),
    ),
    coverage="some_periods",
)
DAILY_PRODUCTS = Result(
    "daily_products",
    "An MPEG product in one trading session; without prices if it did not trade.",
    (TRADING_DAY, text("product", "GME's product name"), text("profile", "base or peak")),
    (
        number("reference_price_eur_mwh", "Volume-weighted mean, probably as a difference to the PUN", EUR_MWH),
        number("min_price_eur_mwh", "Lowest price", EUR_MWH),
        number("max_price_eur_mwh", "Highest price", EUR_MWH),
        number("volume_mw", "Contracts traded", "MW"),
        number("volume_mwh", "Energy traded", "MWh"),
        number("open_position_mw", "Open position", "MW"),
    ),
    coverage="no_periods",
)
OFFERS = Result(
    "offers",
    "A bid or offer that GME published.",
    (ZONE,),
    (
        text("side", "buy or sell"),
        text("status", "GME's code: ACC accepted, REJ or PREJ rejected, REP replaced, REV withdrawn, INC invalid"),
        Column("is_predefined", "BOOLEAN", "Whether its type is STND, which very probably marks predefined offers"),
        number("price", "Offered price", EUR_MWH),
        number("offered_mwh", "Energy offered", "MWh"),
        number("adjusted_mwh", "Energy offered, as the system adjusted it", "MWh"),
        number("awarded_mwh", "Energy awarded", "MWh"),
        number("awarded_price_eur_mwh", "Price paid; null unless energy was awarded or it was accepted", EUR_MWH),
        Column("merit_order", "INTEGER", "Rank within period and side"),
        text("offer_id", "GME's transaction reference"),
        text("unit", "Offer point"),
        text("grid_supply_point", "Grid supply point"),
        text("operator", "Company"),
        Column("submitted_at", "TIMESTAMPTZ", "When it was submitted, taking GME's stamp as market time"),
        Column("is_bilateral", "BOOLEAN", "Whether it came from the PCE"),
        Column(
            "is_partly_accepted",
            "BOOLEAN",
            "GME's flag. It does not mean that the offer set the price, "
            "nor that less than all was awarded; see price_setters",
        ),
        text("offer_type", "S simple or B block"),
        text("block_id", "The block that it belongs to"),
        number("minimum_acceptance_ratio", "A block's minimum acceptance", "ratio"),
        text("scope", "MSD and MB service; ACC and CA are priced per event"),
        text("balancing_type", "MB: REV, NOREV or NETTING"),
    ),
    coverage="many_per_period",
    order=("offer_id", "unit", "side", "status", "scope", "price", "offered_mwh", "awarded_mwh"),
)
COUPLING_NOTICES = Result(
    "coupling_notices",
    "An operators' notice on the coupling; for a second auction or a partial decoupling, one area that it names.",
    (text("notice", "Its kind, as in coupling_notice_kinds"), text("text_id", "Tells two notices of one kind apart")),
    (
        text("title", "The line that gave its kind"),
        Column("sent_at", "TIMESTAMPTZ", "The mail's date; if it was forwarded, the original's"),
        text("zone", "Second auction: the market. Decoupling: the zone or border; null for all four markets"),
        text("direction", "Second auction: upper or lower threshold"),
        text("hours", "Second auction: the hours, with commas"),
    ),
    coverage="no_periods",
    order=("zone", "direction", "hours"),
)
SHADOW_AUCTIONS = Result(
    "shadow_auctions",
    "Capacity sold explicitly in one direction of a border on a decoupled day.",
    (FROM_ZONE, TO_ZONE),
    (number("allocated_mw", "Capacity allocated", "MW"), number("price_eur_mwh", "Price of the capacity", EUR_MWH)),
    coverage="some_periods",
)
MPEG_SESSIONS = Result(
    "mpeg_sessions",
    "What a participant traded for one delivery day in one closed MPEG session.",
    (PARTICIPANT, TRADING_DAY),
    (
        Column("closed_at", "TIMESTAMPTZ", "When the session closed"),
        number("base_mw", "Net base load; sold is positive", "MW"),
        number("peak_mw", "Net peak load; sold is positive", "MW"),
        text("accounts", "The PCE accounts named in the session, in order, as JSON: side, account, limit in MW"),
    ),
    coverage="no_periods",
    order=("closed_at",),
)
NET_DELIVERY_POSITIONS = Result(
    "net_delivery_positions",
    "An MPEG hour on a PCE account, over all trading sessions.",
    (PARTICIPANT,),
    (text("account", "PCE forward account; null for what fits none"), number("net_mw", "Sold is positive", "MW")),
    coverage="many_per_period",
    order=("account",),
)

RESULTS = {
    result.name: result
    for result in (
        PRICES,
        VOLUMES,
        FLOWS,
        CAPACITIES,
        DEMAND,
        CONVENTIONAL_PRICES,
        DISPATCH_RESULTS,
        CONTINUOUS_RESULTS,
        DAILY_PRODUCTS,
        OFFERS,
        COUPLING_NOTICES,
        SHADOW_AUCTIONS,
        MPEG_SESSIONS,
        NET_DELIVERY_POSITIONS,
        EXCHANGE_RATES,
    )
}
