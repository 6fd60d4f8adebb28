// A memory's colours are the text's, or have some of it, so it can be read on any background.
let looks() = {
  let colour = text.fill
  (
    "object": (stroke: 0.4pt + colour),
    "imm": (stroke: 0.4pt + colour, fill: colour.transparentize(85%)),
    "sealed": (stroke: 1.4pt + colour),
    "class": (radius: 5pt, stroke: (paint: colour.transparentize(40%), thickness: 0.4pt, dash: (3pt, 3pt))),
    "result class": (radius: 5pt, stroke: 0.4pt + tinted(rgb("#00f"), 60%),
      fill: tinted(rgb("#00f"), 80%).transparentize(93%)),
  )
}
let point(p) = p.map(x => x * pt)
let at((x, y), body) = place(dx: x * pt, dy: y * pt, body)
let frame(look, (x, y), (right, bottom), ..style) = context at((x, y),
  rect(width: (right - x) * pt, height: (bottom - y) * pt, ..looks().at(look), ..style))
let writing((x, y), ..formulas) = for (i, formula) in formulas.pos().enumerate() {
  let down = (i - formulas.pos().len() / 2 + 0.7) * size * 12 / 9
  at((x, y + down), context box(width: measure(formula).width + 1em, formula))
}
// The point that lies `most` from `a` towards `b`, or half of the way.
let towards((x, y), (x2, y2), most) = {
  let part = calc.min(0.5, most / calc.max(calc.norm(x2 - x, y2 - y), 0.01))
  point((x + part * (x2 - x), y + part * (y2 - y)))
}
let rule(from, to) = context place(line(start: point(from), end: point(to), stroke: 0.4pt + text.fill))
let arrow(weight, head, points) = context {
  let (before, tip) = points.slice(-2)
  let corners = points.windows(3).map(((a, b, c)) => {
    (curve.line(towards(b, a, 2)), curve.quad(point(b), towards(b, c, 2)))
  })
  place(curve(stroke: weight + text.fill, curve.move(point(points.first())), ..corners.flatten(),
    curve.line(towards(tip, before, head / 2))))
  let angle = calc.atan2(tip.at(0) - before.at(0), tip.at(1) - before.at(1))
  let outline = ((0, 0), (-head, head / 2), (-0.625 * head, 0), (-head, -head / 2))
  at(tip, rotate(angle, origin: top + left, polygon(fill: text.fill, ..outline.map(point))))
}
let result(..points) = arrow(0.8pt, 4.2, points.pos())
let field(..points) = {
  at(points.pos().first().map(x => x - 1.3), context circle(radius: 1.3pt, fill: text.fill))
  arrow(0.4pt, 3.2, points.pos())
}
let sheet(skip, width, height, ..marks) = block(
  above: skip * pt, width: width * pt, height: height * pt, breakable: false, marks.pos().join(),
)
