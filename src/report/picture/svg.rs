//! A picture as SVG, fit for a file of its own and for a page.
//!
//! A file must be well-formed XML, so an empty element is written `rect {}`: maud leaves `rect;` unclosed.

use super::geometry::{Bounds, Point};
use super::scene::{self, EdgeShape, NodeShape, ROOT_GAP, Scene};
use super::sketch::Look;
use super::{Picture, edge_colour, node_colour};
use crate::graph::Mark;
use crate::logic::MarkTest;
use crate::report::words::{printable_lines, shorten};
use maud::{Markup, PreEscaped, html};

const HIGHLIGHT_OPACITY: f64 = 0.45;
/// Between the two sides of a rule.
const ARROW_WIDTH: f64 = 76.0;
/// In characters.
const LONGEST_CONDITION: usize = 100;

/// It defines no identifiers, so any number can share a page.
pub fn svg(
    Picture {
        heading,
        highlight,
        scene,
        bounds,
    }: &Picture,
) -> Markup {
    let middle = bounds.corner + bounds.size * 0.5;
    document(
        heading,
        *bounds,
        html! {
            @if scene.nodes.is_empty() { (text(middle, Lettering::Remark, html! { "the empty graph" })) }
            (graph(scene, highlight))
        },
    )
}

pub fn rule(name: &str, sides: &[Scene], condition: Option<&String>) -> Markup {
    // Both sides have the same heights, so that a node that is kept stays on its line.
    let both = Bounds::around(sides.iter().flat_map(Scene::extremes));
    let (middle, mut right, mut parts) = (both.corner.y + both.size.y / 2.0, 0.0, Vec::new());
    for scene in sides {
        if !parts.is_empty() {
            let at = |x: f64, y: f64| Point::new(right + ARROW_WIDTH / 2.0 + x, middle + y);
            let arrow = format!(
                "M{} L{} M{} L{} M{} L{} L{}",
                at(-14.0, -3.0),
                at(10.0, -3.0),
                at(-14.0, 3.0),
                at(10.0, 3.0),
                at(5.0, -8.0),
                at(14.0, 0.0),
                at(5.0, 8.0)
            );
            parts.push(
                html! { path.arrow d=(arrow) fill="none" stroke="#222" stroke-width="1.5" {} },
            );
            right += ARROW_WIDTH;
        }
        let Bounds { corner, size } = Bounds::around(scene.extremes().into_iter());
        parts.push(html! {
            @if scene.nodes.is_empty() { (text(Point::new(right + 8.0, middle), Lettering::Remark, html! { "∅" })) }
            g transform=(format!("translate({} 0)", pixels(right - corner.x))) { (graph(scene, "")) }
        });
        right += size.x.max(16.0);
    }
    let mut corners = vec![
        Point::new(0.0, both.corner.y),
        Point::new(right, both.corner.y + both.size.y),
    ];
    if let Some(condition) = condition.map(|it| format!("where {}", shorten(it, LONGEST_CONDITION)))
    {
        let (at, half) = (
            Point::new(right / 2.0, corners[1].y + 20.0),
            Point::new(scene::width(&condition) / 2.0, 4.0),
        );
        corners.extend([at - half, at + half]);
        parts.push(text(at, Lettering::Label, html! { (condition) }));
    }
    document(
        &format!("the rule {name}"),
        Bounds::around(corners.into_iter()).padded(),
        html! { @for part in parts { (part) } },
    )
}

fn document(heading: &str, Bounds { corner, size }: Bounds, content: Markup) -> Markup {
    let [x, y, width, height] = [
        corner.x.floor(),
        corner.y.floor(),
        size.x.ceil(),
        size.y.ceil(),
    ]
    .map(|it| it as i64);
    let drawing = html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("{x} {y} {width} {height}")) width=(width)
            height=(height) role="img" font-family="monospace" font-size="13" text-anchor="middle" {
            title { (heading) }
            rect x=(x) y=(y) width=(width) height=(height) fill="#fff" {}
            (content)
        }
    };
    // Escaping leaves control characters alone, and XML forbids them.
    PreEscaped(printable_lines(&drawing.into_string()))
}

fn graph(scene: &Scene, highlight: &str) -> Markup {
    html! {
        @for shape in &scene.edges { (edge(shape, highlight)) }
        @for shape in &scene.nodes { (node(shape, highlight)) }
        @for EdgeShape { look, label_at, note_at, .. } in &scene.edges {
            // A white ground keeps the line out of the label, and out of its spaces.
            @let width = scene::label_width(look) + 4.0;
            @if width > 4.0 {
                rect x=(pixels(label_at.x - width / 2.0)) y=(pixels(label_at.y - 8.0)) width=(pixels(width))
                    height="16" rx="3" fill="#fff" {}
            }
            (text(*label_at, Lettering::Label, named(look, &look.label, highlight)))
            (text(*note_at, Lettering::Note, html! { (look.id) }))
        }
    }
}

fn node(shape: &NodeShape, highlight: &str) -> Markup {
    let NodeShape {
        look,
        root,
        centre,
        radii,
        note_at,
        ..
    } = shape;
    let (cx, cy) = (pixels(centre.x), pixels(centre.y));
    let disc = |inset: f64, fill: &str| {
        html! {
            ellipse cx=(cx) cy=(cy) rx=(pixels(radii.x - inset)) ry=(pixels(radii.y - inset)) fill=(fill)
                stroke="#222" stroke-width="1.5" {}
        }
    };
    html! {
        g.node {
            (tooltip("node", look))
            @if look.names.is_some() {
                ellipse.highlight cx=(cx) cy=(cy) rx=(pixels(radii.x + 3.5)) ry=(pixels(radii.y + 3.5)) fill="none"
                    stroke=(highlight) stroke-width="6" stroke-opacity=(HIGHLIGHT_OPACITY) {}
            }
            @if *root { (disc(0.0, "#fff")) }
            (disc(if *root { ROOT_GAP } else { 0.0 }, node_colour(look.mark)))
            (text(*centre, Lettering::Label, html! { (look.label) }))
            (text(*note_at, Lettering::Note, named(look, &look.id, highlight)))
        }
    }
}

fn edge(shape: &EdgeShape, highlight: &str) -> Markup {
    let EdgeShape {
        look,
        curve,
        bidirectional,
        ..
    } = shape;
    let [start, near, far, tip] = curve.0;
    let head = |tip: Point, behind: f64| {
        let back = (curve.at(behind) - tip).unit();
        let (base, wing) = (tip + back * 10.0, back.normal() * 4.2);
        format!("{tip} {} {}", base + wing, base - wing)
    };
    let line = format!(
        "M{start} C{near} {far} {}",
        tip + (curve.at(0.92) - tip).unit() * 5.0
    );
    let colour = edge_colour(look.mark);
    let dashes = look.is_dashed().then_some("6 4");
    html! {
        g.edge {
            (tooltip("edge", look))
            @if look.names.is_some() {
                path.highlight d=(line) fill="none" stroke=(highlight) stroke-width="9"
                    stroke-opacity=(HIGHLIGHT_OPACITY) {}
            }
            path d=(line) fill="none" stroke=(colour) stroke-width="1.8" stroke-dasharray=[dashes] {}
            polygon points=(head(tip, 0.92)) fill=(colour) {}
            @if *bidirectional { polygon points=(head(start, 0.08)) fill=(colour) {} }
        }
    }
}

/// A text, after the names of its item if that is highlighted.
fn named(look: &Look, text: &str, highlight: &str) -> Markup {
    html! {
        @if let Some(names) = &look.names {
            tspan fill=(highlight) font-weight="bold" font-size="13" { (names) }
            @if !text.is_empty() { " " }
        }
        (text)
    }
}

fn tooltip(kind: &str, look: &Look) -> Markup {
    let mark = match look.mark {
        MarkTest::Is(Mark::None) => String::new(),
        MarkTest::Is(mark) => format!(" # {mark}"),
        MarkTest::Any => " # any".into(),
    };
    html! { title { (kind) " " (look.id) ": " (look.list) (mark) } }
}

#[derive(Clone, Copy)]
enum Lettering {
    Label,
    /// The identifier beside a node or an edge.
    Note,
    Remark,
}

fn text(centre: Point, lettering: Lettering, content: Markup) -> Markup {
    if content.0.is_empty() {
        return content;
    }
    let (x, y) = (pixels(centre.x), pixels(centre.y + 4.5));
    html! {
        @match lettering {
            Lettering::Label => text x=(x) y=(y) xml:space="preserve" fill="#111" { (content) },
            Lettering::Note => text x=(x) y=(y) xml:space="preserve" fill="#666" font-size="11" { (content) },
            Lettering::Remark => text x=(x) y=(y) xml:space="preserve" fill="#777" { (content) },
        }
    }
}

fn pixels(length: f64) -> String {
    format!("{length:.1}")
}
