import pytest

from spotlake.parsing.refusals import FailedReply, NoResults, OtherKind
from tests.support import publications as made
from tests.support.reading import read


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("[]", NoResults),
        ('{"data": []}', NoResults),
        ("<resultset></resultset>", NoResults),
        ("Market Coupling Results: 5/14/2024\n", NoResults),
        (made.ote_soap([], "GetDamPriceE"), NoResults),
        (made.entsoe_acknowledgement(), NoResults),
        (made.entsoe_acknowledgement("Too much was asked for"), FailedReply),
        (made.soap("<s:Fault><faultstring>Down</faultstring></s:Fault>"), FailedReply),
        ("<!DOCTYPE html><html><body>Maintenance</body></html>", FailedReply),
        (made.ote_soap([], "GetImPriceE"), OtherKind),
    ],
)
def test_nothing_yet_is_told_from_a_failure(content, kind):
    assert type(read(content).refusal) is kind
