// Plays the slides that slides.py packs: it writes each frame's arrays into empty Bokeh figures.

const find = (selector) => document.querySelector(selector)
const bytesOf = (text) => Uint8Array.from(atob(text), (each) => each.charCodeAt(0))
const unpacked = new Blob([bytesOf(find("#packed").textContent)]).stream().pipeThrough(new DecompressionStream("gzip"))
const { slides, store } = await new Response(unpacked).json()
const { ndarray } = Bokeh.require("core/util/ndarray")
const [slider, chooser, main] = ["#slider input", "#chapter", "main"].map(find)
const ROW = 4.76 // the breadth of charts that fills one, as in page.css
const cards = new Map()
let place = 0, whole = false, asking = false, drawing = Promise.resolve()

function column(key, index) {
  const [dtype, shape, text] = store[index]
  if (dtype === "text") return text
  const values = new { uint8: Uint8Array, float32: Float32Array, float64: Float64Array }[dtype](bytesOf(text).buffer)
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

function pickRow(height) {
  const distances = slides[place].rows.map((row) => Math.abs(row - height))
  if (!distances.length || asking) return
  slider.value = distances.indexOf(Math.min(...distances))
  redraw()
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
  card.element.className = chart.shape
  card.element.firstChild.innerHTML = chart.caption
  write(card.plot, chart)
  await (card.embedded ??= Bokeh.embed.add_document_standalone(card.own, card.element.lastChild))
}

async function showFrame() {
  const slide = slides[place], focused = !whole && slide.focused
  const { words, code, charts, wrapping } = (focused || slide.whole)[slider.value]
  find("#whole").textContent = focused ? "Whole page" : "Only the step"
  main.classList.toggle("focused", Boolean(focused) && charts.length < 3)
  find("#slider b").textContent = slider.ariaValueText = slide.values[slider.value]
  find("#words").innerHTML = words
  find("pre").textContent = code
  const wanted = charts.map((chart) => `${chart.name} ${chart.figure}`)
  for (const [key, { element }] of cards) if (!wanted.includes(key)) element.hidden = true
  main.style.flexWrap = wrapping
  main.style.setProperty("--height", charts.reduce((sum, chart) => sum + chart.breadth, 0) > ROW ? 0.46 : 0.9)
  main.style.setProperty("--words", `${find("#words").offsetHeight}px`)
  await Promise.all(charts.map(draw))
}

function redraw() {
  find("#slider").ariaBusy = true
  const mine = (drawing = drawing.then(showFrame).then(() => { find("#slider").ariaBusy = drawing !== mine }))
}

function say(lead, text) {
  find("#text b").textContent = lead
  find("#text span").textContent = text
}

function showSlide(chosen, reply = "") {
  place = (chosen + slides.length) % slides.length
  whole = asking = false
  const slide = slides[place]
  chooser.value = slide.chapter
  if (slide.name) history.replaceState(null, "", `#${slide.name}`)
  say(`${slide.place} ${reply}`, slide.text)
  find("#choices").replaceChildren()
  find("#task").textContent = slide.task ? `Try: ${slide.task}` : ""
  find("#asked").hidden = false
  find("#slider").hidden = !slide.slider
  find("#slider span").textContent = slider.ariaLabel = slide.slider
  Object.assign(slider, { max: slide.values.length - 1, value: slide.opening })
  find("#whole").hidden = !slide.focused
  find("#back").ariaDisabled = place === 0 || null // The disabled attribute would drop the focus.
  find("#next").textContent = place + 1 < slides.length ? "Next" : "Start again"
  redraw()
}

function advance() {
  const prediction = slides[place + 1]?.prediction
  if (asking || !prediction) return showSlide(place + 1)
  showSlide(place) // the question is about the step as it opens
  asking = find("#asked").hidden = true
  find("#back").ariaDisabled = null
  say("Predict.", prediction.question)
  for (const [textContent, reply] of prediction.choices) {
    const onclick = () => { showSlide(place + 1, reply); find("#next").focus() }
    find("#choices").append(Object.assign(document.createElement("button"), { textContent, onclick }))
  }
}

for (const [index, { part, chapter }] of slides.entries()) {
  if (chapter === slides[index - 1]?.chapter) continue
  if (part && part !== slides[index - 1]?.part) chooser.append(Object.assign(document.createElement("optgroup"), { label: part }))
  ;(part ? chooser.lastChild : chooser).append(new Option(chapter, chapter))
}
for (const part of ["#chapter", "#back", "#next", "#told"]) find(part).hidden = !slides[0].chapter
chooser.onchange = () => showSlide(slides.findIndex((slide) => slide.chapter === chooser.value))
find("#back").onclick = () => showSlide(asking ? place : Math.max(place - 1, 0))
find("#next").onclick = advance
find("#whole").onclick = () => { whole = !whole; redraw() }
slider.oninput = redraw
addEventListener("lrdviz-heatmap-click", ({ detail }) => pickRow(detail))
// The address names the step, so that a reload or a bookmark comes back to it.
onhashchange = () => showSlide(Math.max(slides.findIndex(({ name }) => `#${name}` === location.hash), 0))
onhashchange()
