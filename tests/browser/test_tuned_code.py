"""The tuner's loops are run in a real browser, and its page shows them whole."""

import numpy as np
import pytest
import textbook

from lrdviz import tune

pytestmark = pytest.mark.slow
SIDE = 512
# Value noise from −1 to 1 with a cubic fade, as FastNoiseLite's is, in each language.
JAVASCRIPT = """
const knot = (i, j) => {
  let hash = Math.imul(i, 0x2c1b3c6d) ^ Math.imul(j, 0x297a2d39)
  for (const shift of [15, 13]) hash = Math.imul(hash ^ (hash >>> shift), 0x5bd1e995)
  return hash / 2 ** 31
}
function noise(x, y) {
  const [i, j] = [x, y].map(Math.floor), [u, v] = [x - i, y - j].map((t) => t * t * (3 - 2 * t))
  const along = (row) => (1 - u) * knot(i, row) + u * knot(i + 1, row)
  return (1 - v) * along(j) + v * along(j + 1)
}
"""
GLSL = """#version 300 es
precision highp float;
precision highp int;
out vec4 colour;
float knot(vec2 at) {
    uint hash = (uint(at.x) * 0x2c1b3c6du) ^ (uint(at.y) * 0x297a2d39u);
    hash = (hash ^ (hash >> 15)) * 0x5bd1e995u;
    return float((hash ^ (hash >> 13)) * 0x5bd1e995u) / 2147483648.0 - 1.0;
}
float noise(vec2 p) {
    vec2 at = floor(p), way = smoothstep(0.0, 1.0, p - at), right = vec2(1, 0);
    float top = mix(knot(at), knot(at + right), way.x);
    return mix(top, mix(knot(at + right.yx), knot(at + 1.0), way.x), way.y);
}
"""
RUN_SHADER = """([fragment, side]) => {
  const gl = document.createElement("canvas").getContext("webgl2"), program = gl.createProgram()
  const vertex = `#version 300 es
    void main() { gl_Position = vec4(4 * (gl_VertexID % 2) - 1, 4 * (gl_VertexID / 2) - 1, 0, 1); }`
  for (const [kind, source] of [[gl.VERTEX_SHADER, vertex], [gl.FRAGMENT_SHADER, fragment]]) {
    const shader = gl.createShader(kind)
    gl.shaderSource(shader, source)
    gl.compileShader(shader)
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader))
    gl.attachShader(program, shader)
  }
  gl.linkProgram(program)
  gl.useProgram(program)
  gl.getExtension("EXT_color_buffer_float")
  const target = gl.createRenderbuffer(), pixels = new Float32Array(4 * side * side)
  gl.bindRenderbuffer(gl.RENDERBUFFER, target)
  gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA32F, side, side)
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer())
  gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, target)
  gl.viewport(0, 0, side, side)
  gl.drawArrays(gl.TRIANGLES, 0, 3)
  gl.readPixels(0, 0, side, side, gl.RGBA, gl.FLOAT, pixels)
  return pixels.filter((_, index) => index % 4 == 0).join()
}"""


def run_loop(page, library, code):
    if library == "glsl":
        shader = GLSL + code + "void main() { colour = vec4(height(gl_FragCoord.xy)); }"
        listed = page.evaluate(RUN_SHADER, [shader, SIDE])
    else:
        every = (
            f"Array.from({{ length: {SIDE**2} }}, (_, at) => height(at % {SIDE}, Math.floor(at / {SIDE})))"
        )
        listed = page.evaluate(f"() => {{ {JAVASCRIPT} {code} return {every}.join() }}")
    return np.array(listed.split(","), float).reshape(SIDE, SIDE)


@pytest.mark.parametrize("library", ["glsl", "javascript"])
def test_a_loop_has_its_target_and_its_spread(open_tab, library):
    page = open_tab("data:text/html,", wait=False).page
    for hurst, cell in ((0.3, 25), (0.7, 32)):
        tuning = tune(hurst, height=True, library=library, noise="value", cell=cell)
        z = run_loop(page, library, tuning.code())
        assert textbook.roughness(z) == pytest.approx(hurst, abs=0.02)
        assert np.sqrt(np.mean(z**2)) == pytest.approx(tuning.spread.deviation, rel=0.05)


def test_the_pages_code_is_in_view_unbroken_and_is_copied(open_tab, server):
    tab = open_tab(f"{server}?page=tune")
    shown = tab.page.get_by_role("region", name="Python").bounding_box()
    assert shown["y"] + shown["height"] <= 768 and shown["width"] > 600
    tab.choose("The noise is", "a height, such as terrain")
    tab.sees("FastNoiseLite(seed=1)")
    tab.choose("Kind", "OpenSimplex2S")
    tab.sees("NoiseType_OpenSimplex2S")
    for title, library, language in (("Godot", "godot", "GDScript"), ("a shader's loop", "glsl", "GLSL")):
        tab.choose("Library", title)
        tab.press(f"Copy {language}")
        tab.sees("Copied")
        code = tune(0.5, height=True, library=library, noise="opensimplex2s").code()
        assert tab.page.evaluate("navigator.clipboard.readText()") == code
        box = tab.page.get_by_role("region", name=language)
        assert box.evaluate("(box) => getComputedStyle(box).whiteSpace") == "pre"
        assert box.evaluate("(box) => box.scrollHeight <= box.clientHeight")
        assert box.evaluate("(box) => box.getBoundingClientRect().bottom <= innerHeight")
    assert tab.serious_faults() == []
