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
