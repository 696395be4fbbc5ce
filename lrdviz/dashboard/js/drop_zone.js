const PIECE = 2 ** 21

export function render({ model }) {
  const zone = document.createElement("label")
  const input = zone.appendChild(document.createElement("input"))
  const words = zone.appendChild(document.createElement("span"))
  input.type = "file"
  input.setAttribute("aria-label", model.prompt)
  words.textContent = model.prompt

  let file, upload = 0
  const start = (chosen) => {
    if (!chosen) return
    file = chosen
    model.send_msg({ upload: ++upload, name: file.name, size: file.size })
  }
  // The server asks for each piece in turn, so it can refuse a file before any of it is sent.
  model.on("msg:custom", async (message) => {
    if (message.upload !== upload) return
    if (message.from === undefined) {
      words.textContent = model.prompt
      input.value = ""
      return
    }
    words.textContent = `Uploading: ${Math.round((100 * message.from) / file.size)}%`
    const piece = await file.slice(message.from, message.from + PIECE).arrayBuffer().catch(() => null)
    model.send_msg({ upload: message.upload, piece })
  })
  input.onchange = () => start(input.files[0])
  zone.ondragover = (event) => { event.preventDefault(); zone.className = "over" }
  zone.ondragleave = () => { zone.className = "" }
  zone.ondrop = (event) => { event.preventDefault(); zone.className = ""; start(event.dataTransfer.files[0]) }
  return zone
}
