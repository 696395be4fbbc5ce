// Says when no kernel answers an output, as in a notebook that was converted to HTML, or opened again.
// It asks once when it is drawn, and again whenever the user touches that output.

const PATIENCE = 2000 // in milliseconds
const ACTIVITY = ["input", "pointerup", "keyup", "wheel"]
const NOTICE = `No kernel answers, so the controls do nothing, and the plots stay as they were last drawn.
  In Jupyter, wait for any cell that is running, or run this one again.`

export function render({ model, view }) {
  const output = view.root.el
  const notice = Object.assign(document.createElement("div"), { role: "alert", textContent: NOTICE, hidden: true })
  notice.style.cssText = `margin: 0 6px 6px; padding: 5px 9px; border-left: 4px solid #e69f00; border-radius: 3px;
    background: #e69f0022; font-size: 14px`
  let patienceTimer, touched

  // The plots turn grey only once a control has been touched. Until then they match the controls.
  const show = (lost) => {
    notice.hidden = !lost
    output.style.setProperty("--lrdviz-lost", lost && touched ? "grayscale(1) opacity(0.35)" : "")
  }
  const ask = () => {
    if (patienceTimer) return show(!notice.hidden)
    patienceTimer = setTimeout(() => show(true), PATIENCE)
    model.send_msg({})
  }
  model.on("msg:custom", () => {
    patienceTimer = touched = clearTimeout(patienceTimer)
    show(false)
  })
  for (const name of ACTIVITY) {
    const heard = () => {
      touched ||= name === "input"
      ask()
    }
    output.addEventListener(name, heard, { capture: true, passive: true })
  }
  model.on("after_render", () => setTimeout(ask, 500)) // The output is tied to its kernel only after it is drawn.
  model.on("remove", () => clearTimeout(patienceTimer))
  return notice
}
