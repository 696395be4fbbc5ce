"""Every control on every tab does something, with no error in the console or in the server's log."""

import pytest
from every_control import Crawler

from lrdviz.dashboard.state.visitor import PAGES

# Short traces and small studies are quick. Positive values can be queued and written as packets.
QUICK = "size=256&marginal=lognormal&surfaces.side=64&study.replicates=5&study.size=256&study.score_size=256"


@pytest.mark.slow
@pytest.mark.parametrize("title", PAGES)
def test_every_control_changes_the_link_the_result_or_a_file(open_tab, server, title):
    first = "shape" if title == "Explore" else "explore"
    tab = open_tab(f"{server}?{QUICK}&page={first}", height=1400)
    tab.press(title)
    tab.page.wait_for_url(f"**page={PAGES[title]}&**")
    # Each generator's controls are the same on every tab, so they are all worked on the first.
    crawler = Crawler(tab, PAGES[title], brief_menus=() if title == "Explore" else ("Generator",))
    crawler.crawl()
    print(f"{title}: worked {len(crawler.worked)} controls")
    assert not [each for each in crawler.refusals if "unexpected" in each]
    assert not crawler.idle, "\n".join(crawler.idle)
    assert {"select", "button", "text", "file", "range"} <= {each.kind for each in crawler.worked.values()}
