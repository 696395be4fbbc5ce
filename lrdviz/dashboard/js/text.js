export function render({ model }) {
  const box = document.createElement("div")
  if (model.role) box.setAttribute("role", model.role)
  const show = () => { box.innerHTML = model.html }
  model.on("html", show)
  show()
  return box
}
