import re

from tests.support.driver import ROOT


def test_every_test_that_the_page_on_the_rules_names_exists():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/rules.md").read_text()))
    defined = {name for path in ROOT.glob("tests/**/*.py") for name in re.findall(r"def (test_\w+)", path.read_text())}
    assert named and not named - defined
