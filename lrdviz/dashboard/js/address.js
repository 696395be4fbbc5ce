export function render({ model }) {
  let timer
  model.on("query", () => {
    // Browsers throttle these calls, so wait until a drag has ended.
    clearTimeout(timer)
    timer = setTimeout(() => history.replaceState(null, "", model.query ? `?${model.query}` : location.pathname), 200)
  })
}
