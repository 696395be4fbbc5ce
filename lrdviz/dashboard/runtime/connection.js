// Says when the server is out of reach, greys the plots, and brings the page back.
//
// Coming back is always a reload that names the old session. If the server still has it, nothing is lost.
// If not, the new session is handed the snapshot. Bokeh's own reconnection would not do: it gives up
// after five tries, and offers the token that the page opened with, which lasts five minutes.
// Only the user's own activity is followed by a ping, so an idle page sends and receives nothing.

const SESSION = "bokeh-session-id"
const PING_DELAY = 400 // all in milliseconds
const PATIENCE = 1500
const PATIENCE_OFFLINE = 300
const RETRY = 700
const SILENT_SOCKET = 20000 // a busy server or a large download can hold up an answer for a while
const ACTIVITY = ["lrdviz-input", "input", "pointerup", "keyup", "wheel", "online", "visibilitychange"]
const CLOSED = "The connection to the server is lost, so the plots are out of date. Reconnecting…"
const SILENT = "The connection seems lost: the server is not answering, so the plots may be out of date. Reconnecting…"

function notify(text) {
  document.getElementById("lrdviz-lost")?.remove()
  document.documentElement.style.setProperty("--lrdviz-lost", text && "grayscale(1) opacity(0.35)")
  if (!text) return
  const notice = Object.assign(document.createElement("div"), { id: "lrdviz-lost", role: "alert", textContent: text })
  notice.style.cssText = `position: fixed; z-index: 9999; top: 40%; left: 50%; translate: -50%; width: max-content;
    max-width: min(32em, 80vw); padding: 14px 20px; border-radius: 6px; pointer-events: none;
    font: 17px/1.4 system-ui, sans-serif; color: #fff; background: #b3261e; box-shadow: 0 2px 12px #0006`
  document.body.append(notice)
}

async function reachable() {
  try {
    const options = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3000) }
    return (await fetch("static/js/bokeh.min.js", options)).status < 500 // a proxy answers 502 for a server that is down
  } catch {
    return false
  }
}

function withSession(search, session) {
  const others = search.slice(1).split("&").filter((pair) => pair && !pair.startsWith(`${SESSION}=`))
  const query = [...others, ...(session ? [`${SESSION}=${encodeURIComponent(session)}`] : [])].join("&")
  return query && `?${query}`
}

// Storage may be blocked. The address then still holds the page in view.
function stored(action) {
  try {
    return action(sessionStorage)
  } catch {
    return null
  }
}

function takeUpAgain(model, page, slot) {
  const kept = JSON.parse(stored((storage) => storage.getItem(slot)))
  stored((storage) => storage.removeItem(slot))
  const draft = stored((storage) => storage.getItem(`${slot} draft`)) ?? ""
  if (kept || draft) model.send_msg({ life: model.life, inputs: [], ...kept, draft })
  model.on("draft", () => stored((storage) => storage.setItem(`${slot} draft`, model.draft)))
  if (kept?.hadSessionInAddress || !location.search.includes(SESSION)) return
  // Whoever had this address would share the session, so it must not stay, here or in Panel's copy of it.
  const search = withSession(location.search, null)
  history.replaceState(history.state, "", location.pathname + search + location.hash)
  for (const root of page.roots()) if (root.search?.includes(SESSION)) root.search = search
}

export function render({ model, view }) {
  if (!model.served) return
  const page = view.model.document
  const slot = `lrdviz ${location.pathname} ${(window.lrdvizWatches = (window.lrdvizWatches ?? 0) + 1)}`
  takeUpAgain(model, page, slot)

  const listening = new AbortController()
  const inputs = [] // since the last ping that was answered
  let pingTimer, patienceTimer, asked, lost, closed

  const comeBack = () => {
    const { life, snapshot } = model
    const hadSessionInAddress = location.search.includes(SESSION)
    stored((storage) => storage.setItem(slot, JSON.stringify({ life, snapshot, inputs, hadSessionInAddress })))
    if (hadSessionInAddress || !model.session) location.reload()
    else location.replace(location.pathname + withSession(location.search, model.session) + location.hash)
  }
  const lose = async () => {
    if (listening.signal.aborted) return
    notify(closed ? CLOSED : SILENT)
    if (lost) return
    const outage = (lost = {})
    while (lost === outage) {
      outage.reached = (await reachable()) ? (outage.reached ?? Date.now()) : undefined
      // One answer is not enough: a reload on a network that is still failing ends on the browser's error page.
      if (lost === outage && outage.reached && Date.now() - outage.reached >= (closed ? RETRY : SILENT_SOCKET)) return comeBack()
      await new Promise((resume) => setTimeout(resume, RETRY))
    }
  }
  const recover = () => {
    clearTimeout(patienceTimer)
    if (lost) notify("")
    lost = undefined
  }
  const ping = (patience = PATIENCE) => {
    pingTimer = undefined
    if (closed || asked) return
    asked = { inputs: inputs.length }
    patienceTimer = setTimeout(lose, patience)
    model.send_msg({})
  }
  const pingSoon = () => { pingTimer ??= setTimeout(ping, PING_DELAY) }
  model.on("msg:custom", () => {
    inputs.splice(0, asked?.inputs ?? 0)
    asked = undefined
    recover()
    if (inputs.length) pingSoon()
  })

  const listen = (name, handler) => addEventListener(name, handler, { capture: true, passive: true, signal: listening.signal })
  for (const name of ACTIVITY) listen(name, pingSoon)
  listen("offline", () => ping(PATIENCE_OFFLINE)) // a server on this very machine will still answer
  listen("lrdviz-input", ({ detail }) => {
    if (inputs.length > (asked?.inputs ?? 0) && inputs.at(-1).label === detail.label) inputs.pop()
    inputs.push(detail)
  })
  page.on_event("connection_lost", () => { closed = true; lose() })

  let awake = Date.now()
  const clock = setInterval(() => {
    if (Date.now() - awake > 10000 && !document.hidden) ping() // the computer has slept
    awake = Date.now()
  }, 1000)
  model.on("remove", () => {
    listening.abort()
    clearInterval(clock)
    clearTimeout(pingTimer)
    recover()
  })
}
