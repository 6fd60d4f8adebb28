let edges = (top-edge: "cap-height", bottom-edge: "bounds")

// To change the notation, change these.
let words(s, ..style) = box(text(font: "New Computer Modern", ..edges, ..style, s))
// Computer Modern's typewriter letters and digits are in the font for mathematics. The rest is
// DejaVu's, at the same width, but for the accents that it would put beside their letters.
let alphabets = (("A", "Z", 0x1D670), ("a", "z", 0x1D68A), ("0", "9", 0x1D7F6))
let typewriter(c) = {
  let (first, _, start) = alphabets.find(((first, last, _)) => first <= c and c <= last)
  str.from-unicode(start + c.to-unicode() - first.to-unicode())
}
let dejavu = (name: "DejaVu Sans Mono", covers: regex("[^\u{1EA4}-\u{1EF1}\\p{M}]"))
let (runs, foreign) = (regex("[\\w&&[^_]]+|."), regex("[^A-Za-z0-9]"))
let code(s) = box(for (text: run, ..) in s.matches(runs) {
  set text(font: "New Computer Modern Math", ..edges)
  if run == "'" { text(tracking: -0.1em, "′") } else if not run.contains(foreign) {
    text(run.clusters().map(typewriter).join())
  } else { text(font: (dejavu, "New Computer Modern"), size: 0.872em, run.replace("-", "−")) }
})
let keyword(s) = code(s)
let sans(s) = math.upright(math.sans(s))
let name(s) = text(font: "New Computer Modern", size: 7em / 9, tracking: 0.02em, smallcaps("(" + s + ")"))
let tinted(colour, part) = color.mix((colour, part), (text.fill, 100% - part), space: rgb)
let fails = context words("fails", weight: "bold", fill: tinted(rgb("#f00"), 70%))

let bare(x) = math.class("normal", x)
let graded(x) = math.attach(
  math.limits(math.stretch($->$, size: 100% + 0.6em)), t: text(baseline: 0.3em, x),
)
let sub(x) = text(baseline: -0.1em, x)
let empty = text(features: ("cv02",), $∅$)
let kern(width) = h(width * pt)
let space = h(0.33em)
let label(width, s) = box(width: width * pt, align(right, name(s)))

let heading(x) = { set text(style: "italic"); x }
let whole(body) = block(breakable: true, {
  set text(
    font: "New Computer Modern", size: size * pt, weight: "regular", style: "normal",
    dir: ltr, lang: "en", hyphenate: false, overhang: false, tracking: 0pt,
    // So a line has no height, and is placed by its baseline.
    top-edge: "baseline", bottom-edge: "baseline",
  )
  set par(justify: false, leading: 100em, first-line-indent: 0pt, hanging-indent: 0pt)
  set align(left + top)
  set block(spacing: 0pt, inset: 0pt, stroke: none, fill: none)
  show math.equation: set text(font: "New Computer Modern Math", weight: 400)
  show [ ].func(): none
  body
})
