// The part of every_control.py that runs in the page.
(plotsInView) => {
  const frame = () => new Promise(requestAnimationFrame)
  let count = 0

  // Each form and each plot has a shadow root of its own.
  const everywhere = (root, selector) => [...root.querySelectorAll("*")].flatMap((each) => [
    ...(each.matches(selector) ? [each] : []),
    ...(each.shadowRoot && !each.matches(".bk-Plot") ? everywhere(each.shadowRoot, selector) : []),
  ])
  const all = (selector) => everywhere(document, selector)
  const shown = (selector) => all(selector).filter((each) => each.checkVisibility())
  const text = (elements) => elements.map((each) => each.textContent).join()
  const linkBox = () => all('.copy > [aria-label="link"]')[0]
  const isSaver = (button) => /^(Save|Download)/.test(button.textContent)

  // All that are on offer, with those in the menus of the plots in view. Each is numbered when first seen.
  const controls = () => {
    const menus = new Set(shown("[data-menu]").map((each) => each.ariaLabel))
    return all("button:not([data-menu]), select, input, textarea, summary").flatMap((each) => {
      const menu = each.closest(".menu")?.ariaLabel ?? ""
      const isInMenu = () => menus.has(menu) && each.getRootNode().host.checkVisibility() && !each.closest("[hidden]")
      const isOffered = menu ? isInMenu() : each.checkVisibility()
      const isDown = each.matches('details[open] > summary, .views > [aria-pressed="true"]')
      if (!isOffered || isDown || each.ariaDisabled || each.closest(".tabs")) return []
      const number = (each.dataset.control ??= String(++count))
      const name = each.ariaLabel || (each.labels?.[0] ?? each).textContent
      let kind = each.matches("input") ? each.type : each.localName
      if (kind == "button" && isSaver(each)) kind = "save"
      if (each.matches(".copy > *")) kind = "copy"
      if (each.matches(".sweep")) kind = "sweep"
      const is_in_header = Boolean(each.closest("header, .bar"))
      return { number, name, kind, menu, hint: each.ariaDescription ?? "", is_in_header }
    })
  }

  const idle = async () => {
    const isBusy = (each) => each.matches(".taken, progress") || /^(Preparing|Starting)…$/.test(each.textContent)
    while (globalThis.lrdvizUploads.size || all("button, progress, [role=status]").some(isBusy))
      await new Promise((resume) => setTimeout(resume, 25))
  }

  window.crawler = {
    controls,
    idle,
    saveSettings: () => all("button").find((each) => each.textContent == "Save settings").click(),

    // The server answers a copy button only once the page shows the setting in its controls.
    async settled() {
      await idle()
      const refusal = () => document.getElementById("lrdviz-refusal")?.textContent ?? ""
      linkBox()?.previousSibling.click()
      await idle()
      await frame()
      return {
        refusal: refusal(),
        controls: controls(),
        problem: text(shown(".words[role=alert] p")),
        link: linkBox()?.textContent ?? "",
        code: text(all(".copy > pre")),
        // Timings and checks change by themselves, which must not count as a control's doing.
        words: text(shown(".words:not(.corner > *, .two-lines)")).replace(/[\d,]+ ns/g, ""),
        plots: plotsInView().map((plot) => plot.digest + Math.round(plot.box.width / 40)).join(),
      }
    },

    // The buttons by which a control ends in a file: those that save, after its section's main one.
    saversNear(control) {
      for (let box = control; box; box = box.parentElement) {
        const buttons = [...box.querySelectorAll("button")].filter((each) => each.checkVisibility())
        const isSection = box.matches("details > div")
        if (isSection || buttons.some(isSaver))
          return buttons.filter((each) => isSaver(each) || (isSection && each.matches(".main")))
            .map((each) => each.dataset.control)
      }
      return []
    },
  }
}
