// A tree is data, and is measured and placed in one go: Typst cannot nest measurements deeply.
// A picture has a size, and parts that stand at (x, y) from its lower left corner.
let infer(rule, conclusion, side: (), folded: false, highlighted: false, breaks: (), ..premises) = (
  rule: rule, conclusion: conclusion, side: side, folded: folded, highlighted: highlighted,
  breaks: breaks, premises: premises.pos(),
)
let named(name, tree) = tree + (name: $name = ""$)
let u = size * pt / 9
let blank(width, height) = (width: width, height: height, parts: ())
let with(picture, x, y, other) = (
  width: calc.max(picture.width, x + other.width),
  height: calc.max(picture.height, y + other.height),
  parts: picture.parts + other.parts.map(((a, b, body)) => (a + x, b + y, body)),
)
let lines(formulas) = {
  let picture = blank(0pt, 0pt)
  for formula in (formulas,).flatten().rev() {
    let width = measure(formula).width
    let part = (0pt, 0.3 * heights.line * pt, box(width: width + 1em, formula))
    picture = with(picture, 0pt, picture.height, blank(width, heights.line * pt) + (parts: (part,)))
  }
  picture
}
let beside(pictures, gap) = pictures.fold(blank(-gap, 0pt), (row, next) => {
  with(row, row.width + gap, 0pt, next)
})
let dots() = blank(2.5 * u, heights.dots * pt) + (parts: range(3).map(i => {
  (0.75 * u, (heights.dots * pt + u) / 2 + 3 * (i - 1) * u, circle(radius: u / 2, fill: text.fill))
}))
// The premises at the breaks each start a new row. A rule at the left ties the rows to their bar.
let stacked(premises, breaks) = {
  if breaks == () { return beside(premises, 12 * u) }
  let ends = (0, ..breaks, premises.len())
  let rows = ends.windows(2).map(((start, end)) => beside(premises.slice(start, end), 12 * u))
  let gap = heights.stacked * pt
  let all = rows.rev().fold(blank(0pt, -gap), (all, row) => with(all, 4 * u, all.height + gap, row))
  let tie = line(angle: 90deg, length: all.height + u, stroke: 0.4 * u + text.fill)
  all + (parts: all.parts + ((0.2 * u, all.height, tie),))
}
let framed(picture) = {
  let edge = heights.frame * pt
  let (width, height) = (picture.width + 2 * edge, picture.height + edge)
  let frame = rect(width: width - u, height: height - u, stroke: 0.9 * u + text.fill)
  with(blank(width, height) + (parts: ((u / 2, height - u / 2, frame),)), edge, edge / 2, picture)
}
let laid(tree) = {
  if type(tree) != dictionary { return lines(tree) }
  let premises = ()
  for premise in tree.premises { premises.push(laid(premise)) }
  let above = if tree.folded and tree.rule != "" { dots() } else { stacked(premises, tree.breaks) }
  let (below, side) = (lines(tree.conclusion), lines(tree.side))
  if tree.highlighted { below = framed(below) }
  let span = calc.max(above.width, below.width)
  let bar = if tree.rule == "" { if tree.folded { dots() } else { blank(0pt, 0pt) } } else {
    let rule = line(length: span, stroke: 0.4 * u + text.fill)
    blank(span, heights.bar * pt) + (parts: ((0pt, heights.bar * pt / 2 + 0.3 * u, rule),))
  }
  let left = (tree.at("name", default: none), if tree.rule != "" { name(tree.rule) + h(3 * u) })
  let left = lines(left.join(default: ()))
  left.height *= 0.78  // a name is lower than a line, which counts where axioms are stacked
  let y = calc.max(below.height, if side.parts.len() > 1 { side.height / 2 } else { 0pt })
  let middle = y + bar.height / 2 + 0.3 * u
  let picture = blank(0pt, 0pt)
  for (x, y, part) in (
    (-left.width, middle - 0.3 * heights.line * pt - 2.3 * u, left),
    ((span - below.width) / 2, y - below.height, below),
    ((span - bar.width) / 2, y, bar),
    ((span - above.width) / 2, y + bar.height, above),
  ) { picture = with(picture, left.width + x, y, part) }
  if side.parts == () { return picture }
  let lower = side + (height: side.height - 0.22 * heights.line * pt)
  with(picture, left.width + span + 3 * u, middle - side.height / 2 + 0.2 * u, lower)
}
let row(skip, height, sticky: false, underlined: false, ..trees) = context {
  let picture = beside(trees.pos().map(laid), 18 * u)
  let height = height * pt
  let bottom = height - if underlined { heights.tall * pt } else { 0pt }
  block(above: skip * pt, width: picture.width, height: height, breakable: false, sticky: sticky,
    for (x, y, body) in picture.parts { place(dx: x, dy: bottom - y, body) })
}
