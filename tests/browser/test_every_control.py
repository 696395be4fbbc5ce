"""Every control on every tab does something, with no error in the console or in the server's log."""

import pytest
from every_control import Crawler
from tabs import PAGES

# Short traces and small maps are quick. Positive values can be written as packets.
QUICK = "size=256&mean=1&variance=0.04&surfaces.side=64&study.score_size=256"
WORKED_ONCE = ("text", "textarea", "sweep", "file")
SCOREBOARD_MENUS = ("Hurst parameter H", "Length of a trace", "Open in Explore")


@pytest.mark.slow
@pytest.mark.parametrize("title", PAGES)
def test_every_control_changes_the_link_the_result_or_a_file(open_tab, server, title):
    tab = open_tab(f"{server}?{QUICK}")
    tab.page.set_default_timeout(120_000)  # Studies run at low priority, beside other tests.
    crawler = Crawler(tab, PAGES[title], slow_menus=SCOREBOARD_MENUS)
    done_on_explore = set()
    if title != "Explore":
        crawler.shared = crawler.now.controls
        # Of the controls that every tab has, the sliders, menus and buttons are worked on each.
        done_on_explore = {each for each in crawler.shared if each.is_in_header or each.kind in WORKED_ONCE}
        tab.press(title)
        tab.page.wait_for_url(f"**page={PAGES[title]}&**")
        tab.settle()
    at_first = set(crawler.look().controls) - done_on_explore
    crawler.crawl(done_on_explore)
    print(f"{title} has {len(crawler.worked)} controls.")
    assert not [each for each in crawler.refusals if "unexpected" in each]
    assert not crawler.idle, "\n".join(["These did nothing:", *crawler.idle])
    assert not [str(each) for each in at_first - crawler.worked]
    assert {"select", "button", "save", "copy"} <= {each.kind for each in at_first}
