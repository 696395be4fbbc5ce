// patches.lighter_painting. Only lrdviz's own page runs this, never an app that embeds a part of it.
//
// Each curve and axis has an empty element, which Bokeh moves onto it at every paint, or writes the same place
// to. The browser then works out the page's styles again before it draws the next plot's labels.
try {
  const sheet = Bokeh.require("core/dom").InlineStyleSheet.prototype
  const curve = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
  const write = sheet._update
  if (!write || !curve.update_position) throw new Error("no _update or update_position")
  sheet._update = function (css) {
    if (css !== this.css) write.call(this, css)
  }
  curve.update_position = () => {}
} catch (error) {
  console.warn(`lrdviz runs without its patch lighter_painting: it does not fit this BokehJS (${error.message}).`)
}
