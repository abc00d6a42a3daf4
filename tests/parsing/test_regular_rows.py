import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from spotlake.parsing import markup
from spotlake.parsing.long_rows import long_columns
from spotlake.parsing.regular_rows import regular_columns

CELLS = st.sampled_from(
    [
        "<A>1,5</A>",
        "<B> x </B>",
        "<C>R&amp;D &lt;&quot;</C>",
        "<B/>",
        "<C />",
        "<A></A>",
        "<D>4</D>",
        "<A>&#65;</A>",
        "<!-- -->",
        "<B>2</C>",
        "\n  ",
        "7",
        "<A>SOCIETÀ</A>",
        "<B><A>1</A></B>",
        "<Row>",
    ]
)


def long_way(text, element):
    return long_columns(text.encode(), element, "ABC")


@pytest.mark.parametrize("quick_way", [regular_columns, long_way])
@settings(max_examples=400)
@given(rows=st.lists(st.lists(CELLS, max_size=4).map("".join), min_size=1, max_size=3))
@example(rows=["<A>1,5</A><B> x </B><C>R&amp;D &lt;&quot;</C>", "<B/><C />"])
def test_the_quick_way_through_rows_gives_what_lxml_does_or_steps_aside(quick_way, rows):
    text = "".join(f"<Row>{row}</Row>\n" for row in rows)
    if quick := quick_way(text, "Row"):
        names, columns = markup.columns_of(list(markup.parse(f"<All>{text}</All>".encode())))
        assert {name: list(column) for name, column in zip(*quick, strict=True)} == {
            name: column for name, column in zip(names, columns, strict=True) if any(column)
        }


def test_long_rows_may_lack_cells_and_keep_their_numbers():
    rows = "<R><A>1.5</A><B>x &amp;lt; é</B></R>\r\n<R> <B /><C>-2</C></R><R><A>3</A><B></B><C>2,5</C></R>"
    names, (a, b, c) = long_columns(rows.encode(), "R", "ABC")
    assert (names, b.labels().tolist()) == (["A", "B", "C"], ["x &lt; é", None, None])
    assert a.plain_numbers().tolist() == pytest.approx([1.5, float("nan"), 3], nan_ok=True)
    assert c.plain_numbers() is None and c[:] == [None, "-2", "2,5"]
    assert long_columns(rows.encode("cp1252"), "R", "ABC") is None
