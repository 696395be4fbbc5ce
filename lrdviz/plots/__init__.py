"""The explorer's plots as HoloViews objects. One module for each plot turns arrays into a Chart."""

from lrdviz.plots.static import Plots, plot_estimate, plot_study

__all__ = ["Plots", "plot_estimate", "plot_study"]
