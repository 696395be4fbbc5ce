// The browser's part of workarounds.py.

const ours = (view) => view?.model?.name === "lrdviz"

// For every tick label of every paint, Bokeh asks the page for the plot's font size, and Bokeh 3.9 also
// whether a CSS variable overrides the label's style. Our plots use neither, and asking takes a fifth of a frame.
function skipStyleLookups() {
  const visual = window.Bokeh?.require?.("core/visuals/visual").VisualProperties.prototype
  if (!visual || visual.lrdvizSkips) return
  visual.lrdvizSkips = true

  const lookUp = visual._get_css_value
  visual._get_css_value = function (name) {
    return ours(this.obj) || ours(this.obj.parent) ? "" : lookUp.call(this, name)
  }
  const plot = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
  const fontSize = Object.getOwnPropertyDescriptor(plot, "base_font_size")?.get
  if (fontSize) Object.defineProperty(plot, "base_font_size", { get() { return ours(this) ? null : fontSize.call(this) } })
}

// Each curve and axis has an empty element, which Bokeh moves onto it at every paint, or writes the same place
// to. The browser then works out the page's styles again before it draws the next plot's labels.
function skipIdleMoves() {
  const sheet = window.Bokeh?.require?.("core/dom").InlineStyleSheet?.prototype
  if (!sheet?._update || sheet.lrdvizSkips) return
  sheet.lrdvizSkips = true
  const write = sheet._update
  sheet._update = function (css) {
    if (css !== this.css) write.call(this, css)
  }
  const curve = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
  const move = curve.update_position
  curve.update_position = function () {
    if (!ours(this.parent)) move.call(this)
  }
}

skipStyleLookups()
skipIdleMoves()
