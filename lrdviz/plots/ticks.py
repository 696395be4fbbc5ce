"""How axes place and write their ticks, as JavaScript for Bokeh."""

# Over less than two decades Bokeh's log axis falls back on linear ticks, which crowd at one end.
LOG_TICKS = """
const low = Math.log10(cb_data.start), high = Math.log10(cb_data.end), ticks = []
if (!isFinite(high - low)) return ticks
const stride = Math.max(Math.ceil((high - low) / 5), 1)
for (let power = stride * Math.floor(low / stride); power <= high; power += stride)
  for (const step of high - low < 1.4 ? [1, 2, 5] : high - low < 2.4 ? [1, 3] : [1])
    ticks.push(step * 10 ** power)
return ticks.filter((tick) => tick >= cb_data.start && tick <= cb_data.end)
"""
LOG_LABELS = """
const [digit, power] = tick.toExponential(0).split("e").map(Number)
if (power >= -2 && power <= 3) return String(Number(tick.toPrecision(1)))
const raised = [...String(power)].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("")
return `${digit === 1 ? "" : `${digit}×`}10${raised}`
"""
# Bokeh would write 2.000e+8. This uses the fewest digits that tell the ticks apart.
LINEAR_LABELS = """
const largest = Math.max(...ticks.map(Math.abs)), gap = Math.abs(ticks[1] - ticks[0]) || largest || 1
if (Math.abs(tick) < 1e-6 * gap) return "0"
let last = Math.floor(Math.log10(gap) + 1e-3)
if (Math.abs(gap / 10 ** last - Math.round(gap / 10 ** last)) > 0.01) last -= 1
const power = Math.floor(Math.log10(largest) + 1e-9), sign = tick < 0 ? "−" : ""
if ((power < 7 && power > -4) || (power - last > 3 && power < 15 && last > -10)) {
  const [whole, fraction] = Math.abs(tick).toFixed(Math.max(-last, 0)).split(".")
  return sign + whole.replace(/\\B(?=(\\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "")
}
const raised = [...String(power)].map((each) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[each] ?? "⁻").join("")
return `${sign}${(Math.abs(tick) / 10 ** power).toFixed(Math.min(Math.max(power - last, 0), 16))}×10${raised}`
"""
