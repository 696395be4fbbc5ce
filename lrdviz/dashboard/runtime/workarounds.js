// The browser's part of workarounds.py.

// For every tick label of every paint, Bokeh asks the page for the plot's font size, and Bokeh 3.9 also
// whether a CSS variable overrides the label's style. Our plots use neither, and asking takes a fifth of a frame.
function skipStyleLookups() {
  const visual = window.Bokeh?.require?.("core/visuals/visual").VisualProperties.prototype
  if (!visual || visual.lrdvizSkips) return
  visual.lrdvizSkips = true
  const ours = (view) => view?.model?.name === "lrdviz"

  const lookUp = visual._get_css_value
  visual._get_css_value = function (name) {
    return ours(this.obj.parent) ? "" : lookUp.call(this, name)
  }
  const plot = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
  const fontSize = Object.getOwnPropertyDescriptor(plot, "base_font_size")?.get
  if (fontSize) Object.defineProperty(plot, "base_font_size", { get() { return ours(this) ? null : fontSize.call(this) } })
}

skipStyleLookups()
