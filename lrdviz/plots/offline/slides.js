// Plays the slides that slides.py packs: it writes each frame's arrays into empty Bokeh figures.

const find = (selector) => document.querySelector(selector)
const bytesOf = (text) => Uint8Array.from(atob(text), (each) => each.charCodeAt(0))
const unpacked = new Blob([bytesOf(find("#packed").textContent)]).stream().pipeThrough(new DecompressionStream("gzip"))
const { slides, store } = await new Response(unpacked).json()
const { ndarray } = Bokeh.require("core/util/ndarray")
const [slider, chooser, main] = ["#slider input", "#chapter", "main"].map(find)
const ROW = 4.76 // the breadth of charts that fills one, as in page.css
const cards = new Map()
let place = 0, drawing = Promise.resolve()

function column(key, index) {
  const [dtype, shape, text] = store[index]
  const values = new (dtype === "float32" ? Float32Array : Float64Array)(bytesOf(text).buffer)
  return key === "image" ? [ndarray(values, { dtype, shape })] : values
}

function write(plot, { layers, limits, labels, ticks, colours }) {
  plot.renderers.forEach(({ data_source, glyph }, index) => {
    data_source.data = Object.fromEntries(Object.entries(layers[index]).map(([key, each]) => [key, column(key, each)]))
    glyph.color_mapper?.setv({ low: colours[0], high: colours[1] })
  })
  for (const [index, range] of [plot.x_range, plot.y_range].entries()) range.setv({ start: limits[index][0], end: limits[index][1] })
  if (ticks.length) {
    plot.below[0].ticker.ticks = ticks.map(([place]) => place)
    plot.below[0].major_label_overrides = new Map(ticks)
  }
  plot.below[0].axis_label = labels[0]
  plot.left[0].axis_label = labels[1]
}

async function draw(chart, order) {
  const key = `${chart.name} ${chart.figure}`
  if (!cards.has(key)) {
    const element = main.appendChild(document.createElement("figure"))
    element.innerHTML = '<figcaption></figcaption><div class="plot"></div>'
    const own = Bokeh.require("document").Document.from_json(store[chart.figure].doc)
    cards.set(key, { element, own, plot: own.roots()[0] })
  }
  const card = cards.get(key)
  card.element.hidden = false
  card.element.style.cssText = `order: ${order}; --breadth: ${chart.breadth}`
  card.element.firstChild.innerHTML = chart.caption
  write(card.plot, chart)
  await (card.embedded ??= Bokeh.embed.add_document_standalone(card.own, card.element.lastChild))
}

async function showFrame() {
  const slide = slides[place], { words, code, charts } = slide.frames[slider.value]
  find("#slider b").textContent = slider.ariaValueText = slide.values[slider.value]
  find("#words").innerHTML = words
  find("pre").textContent = code
  const wanted = charts.map((chart) => `${chart.name} ${chart.figure}`)
  for (const [key, { element }] of cards) if (!wanted.includes(key)) element.hidden = true
  main.style.setProperty("--height", charts.reduce((sum, chart) => sum + chart.breadth, 0) > ROW ? 0.46 : 0.9)
  await Promise.all(charts.map(draw))
}

function redraw() {
  find("#slider").ariaBusy = true
  const mine = (drawing = drawing.then(showFrame).then(() => { find("#slider").ariaBusy = drawing !== mine }))
}

function showSlide(chosen) {
  place = (chosen + slides.length) % slides.length
  const slide = slides[place]
  chooser.value = slide.chapter
  find("#text").textContent = slide.text
  find("#slider span").textContent = slider.ariaLabel = slide.slider
  Object.assign(slider, { max: slide.frames.length - 1, value: slide.opening })
  find("#back").disabled = place === 0
  find("#next").textContent = place + 1 < slides.length ? "Next" : "Start again"
  redraw()
}

chooser.append(...[...new Set(slides.map((slide) => slide.chapter))].map((chapter) => new Option(chapter)))
for (const part of ["#chapter", "#back", "#next", "#text"]) find(part).hidden = slides.length === 1
chooser.onchange = () => showSlide(slides.findIndex((slide) => slide.chapter === chooser.value))
find("#back").onclick = () => showSlide(place - 1)
find("#next").onclick = () => showSlide(place + 1)
slider.oninput = redraw
showSlide(0)
