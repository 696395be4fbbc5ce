"""The controls that ask for an H, pressed as a user would, and the files that they lead to."""

import numpy as np
import pytest
import textbook

import lrdviz


def test_a_tuned_setting_and_a_typed_target_open_on_their_h(tab):
    tab.press("Tune Perlin")
    tab.sees("On 8 fresh traces")
    with tab.changing_plots():
        tab.control("Target H").press("ArrowRight")
    tab.press("Open in Explore")
    tab.sees("Target H 0.710")
    assert "fault" not in tab.sees("Perlin noise only nears fGn").inner_text()

    tab.settle()
    tab.type("Target H", "0.85")
    tab.sees("Target H 0.850")
    tab.open_section("Download the trace")
    x = np.loadtxt(tab.download("Download"), skiprows=1)
    assert x.size == 60_000 and textbook.local_whittle(x) == pytest.approx(0.85, abs=3.5 * 0.014)


@pytest.mark.slow
def test_a_perlin_surface_is_tuned_until_the_textbook_gain_is_asked_for(open_tab, server):
    tab = open_tab(f"{server}?page=surfaces&surfaces.hurst=0.5")
    tab.choose("Surface", "Perlin noise")
    tab.sees("It has the H that is asked for, at lags 1 to 8. It has 12 octaves")
    tab.control("Tune it for H").uncheck()
    tab.sees("Asked for 0.50, it gives 0.68")
    tab.control("Tune it for H").check()
    tab.control("Set octaves").check()
    tab.sees("It has the H that is asked for, at lags 1 to 8. It has 8 octaves")


@pytest.mark.slow
def test_packets_with_nothing_filled_in_keep_h(open_tab, server):
    tab = open_tab(f"{server}?marginal=lognormal&hurst=0.9&size=8192")
    tab.open_section("Download the trace")
    tab.choose("Format", "pcap")
    tab.sees("The file has packets of 64 bytes, in bins of 10 ms")
    x = lrdviz.Circulant(hurst=0.9, marginal="lognormal").sample(8192, rng=1)
    bins = lrdviz.read_trace(tab.download("Download")).values
    assert textbook.whittle(bins) == pytest.approx(textbook.whittle(x), abs=0.015)
