from hypothesis import example, given
from hypothesis import strategies as st

from spotlake.parsing import markup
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
    ]
)


@given(st.lists(st.lists(CELLS, max_size=4).map("".join), min_size=1, max_size=3))
@example(["<A>1,5</A><B> x </B><C>R&amp;D &lt;&quot;</C>", "<B/><C />"])
def test_the_quick_way_through_rows_gives_what_lxml_does_or_steps_aside(rows):
    text = "".join(f"<Row>{row}</Row>\n" for row in rows)
    if quick := regular_columns(text, "Row", "ABC"):
        names, columns = markup.columns_of(list(markup.parse(f"<All>{text}</All>".encode())))
        assert dict(zip(*quick, strict=True)) == {
            name: column for name, column in zip(names, columns, strict=True) if any(column)
        }
