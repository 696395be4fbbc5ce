export function render({ model }) {
  const box = document.createElement("div")
  const button = box.appendChild(document.createElement("button"))
  const shown = box.appendChild(document.createElement("pre"))
  shown.tabIndex = 0
  shown.setAttribute("aria-label", model.what)
  const show = () => {
    button.textContent = `Copy ${model.what}`
    shown.textContent = model.is_query ? `${location.origin}${location.pathname}?${model.text}` : model.text
  }
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(shown.textContent)
    } catch {
      // Pages served over plain HTTP, as in a classroom, have no clipboard API.
      const field = document.body.appendChild(document.createElement("textarea"))
      field.value = shown.textContent
      field.select()
      document.execCommand("copy")
      field.remove()
      button.focus()
    }
    button.textContent = "Copied"
    setTimeout(show, 1500)
  }
  model.on("text", show)
  show()
  return box
}
