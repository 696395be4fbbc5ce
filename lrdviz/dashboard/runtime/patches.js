// patches.lighter_painting. Only lrdviz's own page runs this, never an app that embeds a part of it.
try {
  const sheet = Bokeh.require("core/dom").InlineStyleSheet.prototype
  const curve = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
  const visual = Bokeh.require("core/visuals/visual").VisualProperties.prototype
  const plot = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
  const write = sheet._update
  if (!write || !curve.update_position) throw new Error("no _update or update_position")

  // Each curve and axis has an empty element, which Bokeh moves onto it at every paint, or writes the same
  // place to. The browser then works out the page's styles again before it draws the next plot's labels.
  sheet._update = function (css) {
    if (css !== this.css) write.call(this, css)
  }
  curve.update_position = () => {}

  // For every label, Bokeh asks the page for a font size and for CSS variables. Our plots use neither.
  visual._get_css_value = () => ""
  Object.defineProperty(plot, "base_font_size", { get: () => null })
} catch (error) {
  console.warn(`lrdviz runs without its patch lighter_painting: it does not fit this BokehJS (${error.message}).`)
}
