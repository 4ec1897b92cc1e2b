//! A picture as SVG, fit for a file of its own and for a page.
//!
//! A file must be well-formed XML, so an empty element is written `rect {}`: maud leaves `rect;` unclosed.

use super::geometry::{Bounds, Point};
use super::scene::{self, EdgeShape, Look, NodeShape, ROOT_GAP};
use super::{Picture, edge_colour, node_colour};
use crate::graph::Mark;
use crate::report::words::printable_lines;
use maud::{Markup, PreEscaped, html};

const HIGHLIGHT_OPACITY: f64 = 0.45;

/// It defines no identifiers, so any number can share a page.
pub fn svg(picture: &Picture) -> Markup {
    let Picture { heading, highlight, scene, bounds: Bounds { corner, size } } = picture;
    let [x, y, width, height] =
        [corner.x.floor(), corner.y.floor(), size.x.ceil(), size.y.ceil()].map(|it| it as i64);
    let drawing = html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("{x} {y} {width} {height}")) width=(width)
            height=(height) role="img" font-family="monospace" font-size="13" text-anchor="middle" {
            title { (heading) }
            rect x=(x) y=(y) width=(width) height=(height) fill="#fff" {}
            @if scene.nodes.is_empty() {
                (text(*corner + *size * 0.5, Lettering::Remark, html! { "the empty graph" }))
            }
            @for shape in &scene.edges { (edge(shape, highlight)) }
            @for shape in &scene.nodes { (node(shape, highlight)) }
            @for EdgeShape { look, label_at, .. } in &scene.edges {
                (text(*label_at, Lettering::EdgeLabel, named(look, &scene::label(&look.list), highlight)))
            }
        }
    };
    // Escaping leaves control characters alone, and XML forbids them.
    PreEscaped(printable_lines(&drawing.into_string()))
}

fn node(shape: &NodeShape, highlight: &str) -> Markup {
    let NodeShape { id, look, root, centre, radii, note_at } = shape;
    let (cx, cy) = (pixels(centre.x), pixels(centre.y));
    let disc = |inset: f64, fill: &str| {
        html! {
            ellipse cx=(cx) cy=(cy) rx=(pixels(radii.x - inset)) ry=(pixels(radii.y - inset)) fill=(fill)
                stroke="#222" stroke-width="1.5" {}
        }
    };
    html! {
        g.node {
            (tooltip("node", id.0, look))
            @if look.names.is_some() {
                ellipse.highlight cx=(cx) cy=(cy) rx=(pixels(radii.x + 3.5)) ry=(pixels(radii.y + 3.5)) fill="none"
                    stroke=(highlight) stroke-width="6" stroke-opacity=(HIGHLIGHT_OPACITY) {}
            }
            @if *root { (disc(0.0, "#fff")) }
            (disc(if *root { ROOT_GAP } else { 0.0 }, node_colour(look.mark)))
            (text(*centre, Lettering::NodeLabel, html! { (scene::label(&look.list)) }))
            (text(*note_at, Lettering::NodeNote, named(look, &id.0.to_string(), highlight)))
        }
    }
}

fn edge(shape: &EdgeShape, highlight: &str) -> Markup {
    let EdgeShape { id, look, curve, .. } = shape;
    let [start, near, far, tip] = curve.0;
    let back = (curve.at(0.92) - tip).unit();
    let (base, wing) = (tip + back * 10.0, back.normal() * 4.2);
    let line = format!("M{start} C{near} {far} {}", tip + back * 5.0);
    let colour = edge_colour(look.mark);
    let dashes = (look.mark == Mark::Dashed).then_some("6 4");
    html! {
        g.edge {
            (tooltip("edge", id.0, look))
            @if look.names.is_some() {
                path.highlight d=(line) fill="none" stroke=(highlight) stroke-width="9"
                    stroke-opacity=(HIGHLIGHT_OPACITY) {}
            }
            path d=(line) fill="none" stroke=(colour) stroke-width="1.8" stroke-dasharray=[dashes] {}
            polygon points=(format!("{tip} {} {}", base + wing, base - wing)) fill=(colour) {}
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

fn tooltip(kind: &str, id: u32, look: &Look) -> Markup {
    html! { title { (kind) " " (id) ": " (look.list) @if look.mark != Mark::None { " # " (look.mark) } } }
}

#[derive(Clone, Copy)]
enum Lettering {
    NodeLabel,
    /// The identifier beside a node.
    NodeNote,
    /// It has a white outline, to stay readable where it lies on a line.
    EdgeLabel,
    Remark,
}

fn text(centre: Point, lettering: Lettering, content: Markup) -> Markup {
    if content.0.is_empty() {
        return content;
    }
    let (x, y) = (pixels(centre.x), pixels(centre.y + 4.5));
    html! {
        @match lettering {
            Lettering::NodeLabel => text x=(x) y=(y) xml:space="preserve" fill="#111" { (content) },
            Lettering::NodeNote => text x=(x) y=(y) xml:space="preserve" fill="#666" font-size="11" { (content) },
            Lettering::EdgeLabel => text x=(x) y=(y) xml:space="preserve" fill="#111" stroke="#fff"
                stroke-width="6" stroke-linejoin="round" paint-order="stroke" { (content) },
            Lettering::Remark => text x=(x) y=(y) xml:space="preserve" fill="#777" { (content) },
        }
    }
}

fn pixels(length: f64) -> String {
    format!("{length:.1}")
}
