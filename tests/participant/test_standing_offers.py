def ranks(lake, path, day, *flags):
    return {
        row["offer"]: (row["best_rank"], row["worst_rank"])
        for row in lake.json("standing-offers", path, "--day", day, *flags)
    }


def offers_file(lake, *lines):
    return lake.write("offers.csv", "\n".join(["offer,kind,point,side,period,price,mw,submitted_at", *lines]))


def test_the_worked_example_of_standing_offers(lake, samples):
    expected = {
        "s5": (1, 1),
        "o1": (2, 2),
        "s1": (3, 4),
        "s2": (3, 4),
        "s3": (5, 5),
        "b1": (1, 1),
        "b2": (2, 2),
        "s6": (1, 1),
    }
    assert ranks(lake, samples.parent / "cases/standing-offers.csv", "2025-10-15") == expected


def test_the_shipped_offers_rank_session_then_drawn_then_late(lake):
    path = lake.write("offers.csv", lake.run("standing-offers", "--example").out)
    assert ranks(lake, path, "2026-02-11") == {
        "quarry-8-today": (1, 1),
        "ridge-8": (2, 3),
        "river-8": (2, 3),
        "marsh-8": (4, 4),
        "mill-8": (1, 1),
    }
    assert ranks(lake, path, "2026-02-16")["marsh-8"] == (2, 4)


def test_a_seeded_draw_is_the_same_all_week_and_new_the_next(lake):
    path = offers_file(lake, *(f"s{n},predefined,P{n},sell,1,50,1,2025-09-01T09:00Z" for n in range(12)))
    monday, sunday, next_monday = (ranks(lake, path, f"2025-10-{day}", "--seed", 7) for day in (13, 19, 20))
    assert monday == sunday != next_monday and sorted(monday.values()) == [(rank, rank) for rank in range(1, 13)]


def test_an_offer_of_sunday_morning_may_be_on_either_side_of_the_draw(lake):
    times = {"old": "10-01T09:00", "morning": "10-12T08:00", "late": "10-12T15:00"}
    path = offers_file(lake, *(f"{name},predefined,{name},buy,1,50,1,2025-{time}" for name, time in times.items()))
    assert ranks(lake, path, "2025-10-15") == {"old": (1, 2), "morning": (1, 2), "late": (3, 3)}


def test_a_typed_file_s_faults_are_named_by_line_and_column(lake):
    path = offers_file(
        lake, "a,predefined,P,sel,1,50,1,2025-10-01T09:00Z", "", "b,session,P,buy,1,fifty,1,2025-10-26T02:30"
    )
    lake.run("standing-offers", path, "--day", "2025-10-28").refused(
        "offers.csv: line 2: side 'sel'", "line 4: price 'fifty'", "line 4: submitted_at"
    )


def test_the_sitting_includes_its_first_and_last_moment_and_a_predefined_offer_may_be_older(lake):
    path = offers_file(
        lake,
        "early,session,A,sell,1,1,1,2020-03-01T07:59",
        "first,session,B,sell,1,2,1,2020-03-01T08:00",
        "last,session,C,sell,1,3,1,2020-03-09T11:00Z",
        "late,session,D,sell,1,4,1,2020-03-09T12:00:01",
        "old,predefined,A,sell,1,5,1,2019-01-01T09:00",
        "new,predefined,E,sell,1,6,1,2020-03-09T13:00",
    )
    assert ranks(lake, path, "2020-03-10") == {"first": (1, 1), "last": (2, 2), "old": (3, 3)}
    notes = lake.run("standing-offers", path, "--day", "2020-03-10").ok().err
    assert "opened, at 2020-03-01 08:00 market time: early." in notes and "12:00 market time: late, new." in notes


def test_bids_without_a_limit_rank_first_and_among_themselves_as_at_one_price(lake):
    path = offers_file(
        lake,
        "cap,session,A,buy,1,4000,1,2025-10-14T08:00",
        "standing,predefined,B,buy,1,,1,2025-10-01T09:00",
        "today,session,C,buy,1,no limit,1,2025-10-14T09:00",
    )
    assert ranks(lake, path, "2025-10-15") == {"today": (1, 1), "standing": (2, 2), "cap": (3, 3)}
    lake.run(
        "standing-offers", offers_file(lake, "a,session,A,sell,1,,1,2025-10-14T08:00"), "--day", "2025-10-15"
    ).refused("line 2: price", "only a bid to buy")


def test_an_offer_for_another_day_displaces_nothing(lake):
    lines = [
        "offer,kind,point,side,period,price,submitted_at,delivery_day",
        "standing,predefined,A,sell,1,5,2025-10-01T09:00,",
        "thursday,session,A,sell,1,5,2025-10-14T09:00,2025-10-16",
    ]
    path = lake.write("offers.csv", "\n".join(lines))
    assert [list(ranks(lake, path, day)) for day in ("2025-10-15", "2025-10-16")] == [["standing"], ["thursday"]]


def test_the_flag_settles_the_order_of_times(lake):
    path = offers_file(lake, "a,session,A,sell,1,5,1,10/02/2026 09:00")
    lake.run("standing-offers", path, "--day", "2026-02-11").refused("--date-order")
    assert ranks(lake, path, "2026-02-11", "--date-order", "dmy") == {"a": (1, 1)}
    assert ranks(lake, path, "2026-02-11", "--date-order", "mdy") == {}
