// Draws the tree of parts (parts.py) that form.py sends, with the browser's own controls.
// Each kind builds its element once, and returns it with a function that updates it.

const UPLOAD_PIECE = 2 ** 21
const LONG_TEXT = 20 // characters
const NARROW = "(max-width: 899px)" // where the page's sidebar becomes a drawer

function make(tag, parent, properties = {}) {
  const element = Object.assign(document.createElement(tag), properties)
  parent?.appendChild(element)
  return element
}

function labelled(part, tag = "label") {
  const box = make(tag, null, { className: `field ${part.kind}` })
  const head = make("span", box, { className: "head" })
  make("span", head, { textContent: part.label })
  if (part.hint) make("span", head, { className: "hint", textContent: "i", ariaHidden: "true" }).dataset.hint = part.hint
  const name = (input, label = part.label) => Object.assign(input, { ariaLabel: label, ariaDescription: part.hint ?? "" })
  return { box, head, name }
}

// The server's value counts only if the server set it. Otherwise it is an echo, and may be stale.
function whenSet(apply) {
  let revision
  return (part) => {
    if (part.revision !== revision) apply(part.value)
    revision = part.revision
  }
}

// Within a JupyterLab output, Enter does not commit a text box. Leaving the box does, so this leaves and returns.
function commitOnEnter(input) {
  let edited
  input.addEventListener("input", () => { edited = true })
  input.addEventListener("change", () => { edited = false })
  input.addEventListener("keyup", ({ key }) => {
    if (key !== "Enter" || !edited) return
    input.blur()
    input.focus()
  })
}

// The text is a promise. Safari lets a page copy only during the press, so the promise itself is handed over.
async function copy(text, button) {
  try {
    const blob = text.then((each) => new Blob([each], { type: "text/plain" }))
    blob.catch(() => {}) // It is awaited again below.
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })])
    return true
  } catch {
    // A page served over plain HTTP, as in a classroom, has no clipboard API.
    const field = make("textarea", document.body, { value: await text })
    field.select()
    const copied = document.execCommand("copy")
    field.remove()
    button.focus()
    return copied
  }
}

// Says why an action was refused, beside its control, until the user's next action.
// It lies in the page's top layer, so that a menu or a drawer that has closed meanwhile cannot hide it.
function showRefusal(text, control) {
  document.getElementById("lrdviz-refusal")?.remove()
  const note = make("div", document.body, { id: "lrdviz-refusal", role: "alert", popover: "manual", textContent: text })
  note.style.cssText = `inset: auto; margin: 0; box-sizing: border-box; width: max-content; max-width: min(26em, 100vw - 16px);
    padding: 7px 10px; border: 0; border-radius: 5px; pointer-events: none; overflow-wrap: anywhere;
    font: 14px/1.35 system-ui, sans-serif; color: #fff; background: #b3261e; box-shadow: 0 2px 10px #0006`
  note.showPopover()
  const [own, near] = [note, control].map((each) => each.getBoundingClientRect())
  const place = near.width ? near : { left: (innerWidth - own.width) / 2, top: 0, bottom: 56 }
  const top = place.bottom + own.height + 8 <= innerHeight ? place.bottom + 3 : place.top - own.height - 3
  const within = (value, most) => `${Math.max(Math.min(value, most - 8), 8)}px`
  Object.assign(note.style, { left: within(place.left, innerWidth - own.width), top: within(top, innerHeight - own.height) })
  const shown = new AbortController()
  for (const action of ["pointerdown", "keydown", "input"])
    addEventListener(action, () => { note.remove(); shown.abort() }, { capture: true, signal: shown.signal })
}

// The files that are on their way to the server, from any form on the page.
const uploads = (globalThis.lrdvizUploads ??= new Set())

// A press that uses the page's result is held back until they have arrived, or it would use the file before.
async function press(part, send) {
  while (part.waits && uploads.size) await Promise.all(uploads)
  send({})
}

// Makes the button move a slider's thumbs to and fro, or once to the end. Returns how to stop them.
function sweeping(button, inputs, once, moved) {
  const [first, last] = [inputs[0], inputs.at(-1)]
  const atEnd = (direction) => (direction > 0 ? +last.value + +last.step > +last.max + 1e-9 : +first.value - first.step < +first.min - 1e-9)
  let timer, direction = 1
  const stop = () => {
    timer = clearInterval(timer)
    Object.assign(button, { ariaPressed: false, title: once ? "Play the steps" : "Sweep this slider" })
  }
  const advance = () => {
    if (!first.checkVisibility() || (once && atEnd(1))) return stop()
    if (atEnd(direction)) direction = -direction
    for (const input of inputs) input.stepUp(direction)
    moved()
  }
  button.onclick = () => {
    if (timer) return stop()
    if (once && atEnd(1)) {
      first.value = first.min
      moved()
    } else advance()
    const places = (first.max - first.min) / first.step
    timer = setInterval(advance, once ? 1800 : Math.min(Math.max(9000 / places, 140), 900))
    Object.assign(button, { ariaPressed: true, title: "Stop" })
  }
  stop()
  return stop
}

// On a phone the tabs scroll. scrollIntoView would also move a page that the explorer is embedded in.
function keepTabInView(tabs) {
  const centre = () => {
    const [tab, bar] = [tabs.querySelector('[aria-pressed="true"]') ?? tabs, tabs].map((each) => each.getBoundingClientRect())
    tabs.scrollLeft += (tab.left + tab.right - bar.left - bar.right) / 2
  }
  new ResizeObserver(centre).observe(tabs)
  new MutationObserver(centre).observe(tabs, { subtree: true, attributeFilter: ["aria-pressed"] })
}

function findAll(root, selector) {
  const within = (each) => (each.shadowRoot ? findAll(each.shadowRoot, selector) : [])
  return [...root.querySelectorAll("*")].flatMap((each) => (each.matches(selector) ? [each] : within(each)))
}

// Above its button, or else below the plot, so that the plot's change can be watched.
function placeMenu(menu, button) {
  const [own, near, plot] = [menu, button, button.getRootNode().host].map((each) => each.getBoundingClientRect())
  const tops = [near.top - own.height - 4, plot.bottom, near.bottom + 4]
  const top = tops.find((each) => each >= 0 && each + own.height <= innerHeight) ?? Math.max(innerHeight - own.height, 0)
  Object.assign(menu.style, { top: `${top}px`, left: `${Math.max(near.right - own.width, 0)}px` })
}

const KINDS = {
  group(part) {
    const element = make("div", null, { className: part.look ?? "" })
    if (part.look === "tabs") keepTabInView(element)
    return { element }
  },

  section(part, send) {
    const element = make("details")
    make("summary", element, { textContent: part.label })
    element.ontoggle = () => send({ open: element.open })
    return { element, slot: make("div", element), update: ({ open }) => { element.open = open } }
  },

  menu(part) {
    const element = make("div", null, { className: "menu", popover: "auto", role: "dialog", ariaLabel: part.label, tabIndex: -1 })
    const isOpen = () => element.matches(":popover-open")
    let button, wasOpen // a press outside closes it before the click arrives
    addEventListener("pointerdown", () => { wasOpen = isOpen() }, true)
    addEventListener("click", (event) => {
      const [target] = event.composedPath()
      if (target.dataset?.menu !== String(part.id) || !element.isConnected || (event.detail && wasOpen)) return
      button = target
      element.showPopover()
      placeMenu(element, button)
      element.focus()
    })
    element.ontoggle = () => { button.ariaExpanded = isOpen() }
    element.onkeydown = ({ key }) => {
      // Bokeh makes the button anew when a plot joins its row, so the browser cannot return to it.
      if (key === "Escape") findAll(document, `[data-menu="${part.id}"]`).find((each) => each.checkVisibility())?.focus()
    }
    element.onclick = ({ target }) => { if (target.matches(".closes-menu")) element.hidePopover() }
    element.addEventListener("focusout", ({ relatedTarget }) => {
      if (relatedTarget && !element.contains(relatedTarget)) setTimeout(() => isOpen() && element.hidePopover())
    })
    return { element }
  },

  words(part) {
    const element = make("div")
    if (part.role) element.role = part.role
    return { element, update: ({ html, look }) => Object.assign(element, { innerHTML: html, className: `words ${look}` }) }
  },

  button(part, send) {
    const element = make("button", null, { className: part.look ?? "", title: part.hint ?? "" })
    element.onclick = () => {
      if (element.ariaDisabled) return
      element.classList.add("taken")
      press(part, send)
    }
    // A button with the disabled attribute would drop the keyboard's focus.
    const update = ({ label, disabled, pressed }) => {
      Object.assign(element, { textContent: label, ariaDisabled: disabled || null, ariaPressed: pressed ?? null })
    }
    const receive = ({ name, contents, focus }) => {
      if (focus) element.focus()
      element.classList.remove("taken")
      if (!name) return
      const href = URL.createObjectURL(new Blob([contents]))
      make("a", null, { href, download: name }).click()
      setTimeout(() => URL.revokeObjectURL(href), 60000)
    }
    return { element, update, receive }
  },

  check(part, send) {
    const { box, name } = labelled(part)
    const input = name(make("input", null, { type: "checkbox", onchange: () => send({ value: input.checked }) }))
    box.prepend(input)
    return { element: box, update: whenSet((value) => { input.checked = value }) }
  },

  choice(part, send) {
    const { box, name } = labelled(part)
    const select = name(make("select", box, { onchange: () => send({ value: select.selectedIndex }) }))
    const choose = whenSet((index) => { select.selectedIndex = index })
    let listed
    const update = (now) => {
      if (listed !== JSON.stringify([now.options, now.groups])) {
        select.replaceChildren()
        now.options.forEach((option, index) => {
          const label = now.groups[index]
          if (label && label !== now.groups[index - 1]) make("optgroup", select, { label })
          ;(label ? select.lastChild : select).append(new Option(option))
        })
        select.selectedIndex = now.value
      }
      listed = JSON.stringify([now.options, now.groups])
      choose(now)
    }
    return { element: box, update }
  },

  choices(part, send) {
    const { box, name } = labelled(part, "div")
    name(box).role = "group"
    const list = make("div", box)
    let inputs, listed
    const chosen = () => inputs.flatMap((input, index) => (input.checked ? [index] : []))
    const tick = (value) => inputs.forEach((input, index) => { input.checked = value.includes(index) })
    const tickWhenSet = whenSet(tick)
    const update = (now) => {
      if (listed !== JSON.stringify(now.options)) {
        list.replaceChildren()
        inputs = now.options.map((option) => {
          const label = make("label", list)
          const input = make("input", label, { type: "checkbox", onchange: () => send({ value: chosen() }) })
          label.append(option)
          return input
        })
        tick(now.value)
      }
      listed = JSON.stringify(now.options)
      tickWhenSet(now)
    }
    return { element: box, update }
  },

  text(part, send) {
    const { box, name } = labelled(part)
    const input = name(part.lines > 1 ? make("textarea", box, { rows: part.lines }) : make("input", box, { type: "text", spellcheck: false }))
    let sent = "", refused
    if (input.type === "text") commitOnEnter(input)
    input.onchange = () => send({ value: (sent = input.value) })
    input.onkeydown = ({ key }) => {
      if (key !== "ArrowUp" || !refused) return
      input.select()
      document.execCommand("insertText", false, refused) // This counts as typing, so Enter sends it.
      refused = undefined
    }
    // A refused text is put back, but a long one must not be lost.
    const wayBack = () => {
      refused = sent.length > LONG_TEXT ? sent : undefined
      return refused ? " Press ↑ in the box to get your text back." : ""
    }
    return { element: box, update: whenSet((value) => { input.value = value }), wayBack }
  },

  // The value is a list: one number for each thumb. With `stops`, the numbers index those names.
  slider(part, send) {
    const { box, head, name } = labelled(part, "div")
    const typed = name(make("input", null, { type: "text", className: "value", spellcheck: false }), `${part.label}, typed`)
    const sweeper = make("button", null, { className: "sweep", ariaLabel: part.plays ? "Play" : `Sweep ${part.label}` })
    head.firstChild.after(typed, sweeper)
    const track = make("div", box, { className: part.value.length > 1 ? "track pair" : "track" })
    let stops
    const describe = (values, text) => {
      const words = values.map((value) => stops?.[value] ?? String(Number(value.toPrecision(5))))
      typed.value = text ?? words.join(" to ")
      typed.style.width = `${typed.value.length + 1.5}ch`
      inputs.forEach((input, index) => {
        input.ariaValueText = words[index]
        track.style.setProperty(`--thumb-${index}`, (input.value - input.min) / (input.max - input.min))
      })
    }
    const inputs = part.value.map((_, index) => {
      const label = part.value.length > 1 ? `${part.label}, ${index ? "upper" : "lower"} end` : part.label
      return name(make("input", track, { type: "range", oninput: () => { stop(); moved(index) } }), label)
    })
    const moved = (index = 0) => {
      if (inputs[1] && inputs[0].valueAsNumber >= inputs[1].valueAsNumber)
        inputs[index].value = inputs[1 - index].valueAsNumber + (index ? 1 : -1)
      const values = inputs.map((input) => input.valueAsNumber)
      describe(values)
      send({ value: values })
    }
    const stop = sweeping(sweeper, inputs, part.plays, moved)
    commitOnEnter(typed)
    typed.onfocus = () => { stop(); typed.select() }
    // The first click selects the value, so that typing replaces it. WebKit would undo that as the button rises.
    let editing = false
    typed.onmousedown = (event) => {
      if (editing) return
      event.preventDefault()
      typed.focus()
      typed.select()
      editing = true
    }
    typed.onblur = () => { editing = false }
    typed.onchange = () => {
      editing = false
      send({ typed: typed.value })
    }
    let scale, revision
    const update = (now) => {
      const { min, max, step } = now
      if (now.revision === revision && scale === `${min} ${max}`) return
      if (now.revision !== revision) stop()
      scale = `${min} ${max}`, revision = now.revision, stops = now.stops
      inputs.forEach((input, index) => Object.assign(input, { min, max, step, value: now.value[index] }))
      describe(now.value, now.text)
      if (typed.matches(":focus")) typed.select()
    }
    return { element: box, update }
  },

  copy(part, send) {
    const element = make("div", null, { className: part.is_query ? "copy link" : "copy" })
    const button = make("button", element)
    const shown = make("pre", element, { tabIndex: 0, role: "region" })
    const prefix = part.is_query ? `${location.origin}${location.pathname}?` : ""
    let answer
    button.onclick = async () => {
      const text = new Promise((resolve, reject) => { answer = { resolve, reject } })
      button.classList.add("taken")
      press(part, send)
      const copied = await copy(text, button).catch(() => null) // The server has said why there is no text.
      button.classList.remove("taken")
      if (copied === false) showRefusal("The browser did not allow the copy. Press again, or select the text.", button)
      if (!copied) return
      button.textContent = "Copied"
      setTimeout(() => { button.textContent = `Copy ${shown.ariaLabel}` }, 1500)
    }
    const receive = ({ text }) => (text ? answer?.resolve(prefix + text) : answer?.reject())
    const update = ({ label, text }) => {
      if (label !== shown.ariaLabel) button.textContent = `Copy ${label}`
      Object.assign(shown, { ariaLabel: label, textContent: prefix + text })
    }
    return { element, receive, update }
  },

  // The server asks for each piece in turn, so it can refuse a file before any of it is sent.
  drop(part, send) {
    const element = make("label", null, { className: "drop" })
    const input = make("input", element, { type: "file", ariaLabel: part.label, onchange: () => start(input.files[0]) })
    const words = make("span", element, { textContent: part.label })
    let file, arrival, arrived, upload = 0
    const end = () => { uploads.delete(arrival); arrived?.() }
    const start = (chosen) => {
      if (!chosen) return
      end()
      uploads.add((arrival = new Promise((resolve) => { arrived = resolve })))
      file = chosen
      send({ upload: ++upload, name: file.name, size: file.size })
    }
    const receive = async (message) => {
      if (message.upload !== upload) return
      const done = message.from === undefined
      words.textContent = done ? part.label : `Uploading: ${Math.round((100 * message.from) / file.size)}%`
      if (done) {
        input.value = ""
        return end()
      }
      const piece = await file.slice(message.from, message.from + UPLOAD_PIECE).arrayBuffer().catch(() => null)
      send({ upload: message.upload, piece })
    }
    element.ondragover = (event) => { event.preventDefault(); element.classList.add("over") }
    element.ondragleave = () => element.classList.remove("over")
    element.ondrop = (event) => { event.preventDefault(); element.ondragleave(); start(event.dataTransfer.files[0]) }
    return { element, receive }
  },

  theme(part, send) {
    const element = make("button", null, { className: "theme", textContent: "◐", title: part.label, ariaLabel: part.label })
    const show = (dark) => {
      element.ariaPressed = dark
      document.documentElement.dataset.theme = dark ? "dark" : "light"
    }
    element.onclick = () => {
      const value = element.ariaPressed !== "true"
      show(value)
      send({ value })
    }
    return { element, update: whenSet(show) }
  },

  narrow(part, send) {
    const query = matchMedia(NARROW)
    if (query.matches) setTimeout(() => send({}))
    query.addEventListener("change", () => query.matches && send({}))
    return { element: make("span") }
  },

  // Keeps the address bar on the present view without adding to the history.
  address(part) {
    let timer, shown = part.query
    const update = ({ query }) => {
      if (query === shown) return
      shown = query
      clearTimeout(timer) // browsers throttle these calls, so wait for a drag to end
      timer = setTimeout(() => history.replaceState(null, "", query ? `?${query}` : location.pathname), 200)
    }
    return { element: make("span"), update }
  },
}

export function render({ model }) {
  const drawn = new Map()
  const send = ({ id, label }, message) => {
    // runtime/connection.js keeps each value until the server is known to have it.
    if ("value" in message || "typed" in message) dispatchEvent(new CustomEvent("lrdviz-input", { detail: { label, ...message } }))
    model.send_msg({ id, ...message })
  }
  const draw = ({ children, ...part }) => {
    if (!drawn.has(part.id))
      drawn.set(part.id, KINDS[part.kind](part, (message) => send(part, message)))
    const view = drawn.get(part.id)
    const state = JSON.stringify(part)
    if (state !== view.state) {
      view.state = state
      view.element.hidden = !part.visible
      view.update?.(part)
    }
    const slot = view.slot ?? view.element
    // Only new children are inserted: moving the others would take the focus from them.
    children?.map(draw).forEach((child, index) => {
      if (slot.children[index] !== child) slot.insertBefore(child, slot.children[index] ?? null)
    })
    while (children?.length && slot.children.length > children.length) slot.lastChild.remove()
    return view.element
  }
  model.on("tree", () => draw(JSON.parse(model.tree)))
  model.on("msg:custom", (message) => {
    const view = drawn.get(message.id)
    if (message.refusal) showRefusal(message.refusal + (view?.wayBack?.() ?? ""), view?.element ?? document.head)
    else view?.receive(message)
  })
  return draw(JSON.parse(model.tree))
}
