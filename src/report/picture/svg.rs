//! A picture as SVG, fit for a file of its own and for a page.

use super::geometry::{Bounds, Point};
use super::scene::{self, EdgeShape, Look, NodeShape, ROOT_GAP};
use super::{Picture, edge_colour, node_colour};
use crate::graph::Mark;
use crate::report::words::markup;

/// It defines no identifiers, so any number can share a page.
pub fn svg(picture: &Picture) -> String {
    let Picture { heading, highlight, scene, bounds: Bounds { corner, size } } = picture;
    let (x, y, width, height) = (corner.x.floor(), corner.y.floor(), size.x.ceil(), size.y.ceil());
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x} {y} {width} {height}\" width=\"{width}\" \
         height=\"{height}\" role=\"img\" font-family=\"monospace\" font-size=\"13\" text-anchor=\"middle\">\n\
         <title>{}</title>\n<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
        markup(heading)
    );
    if scene.nodes.is_empty() {
        out += &text(*corner + *size * 0.5, "fill=\"#777\"", "the empty graph");
    }
    out.extend(scene.edges.iter().map(|shape| edge(shape, highlight)));
    out.extend(scene.nodes.iter().map(|shape| node(shape, highlight)));
    out.extend(scene.edges.iter().map(|shape| edge_label(shape, highlight)));
    out + "</svg>\n"
}

fn node(shape: &NodeShape, highlight: &str) -> String {
    let NodeShape { id, look, centre, radii, .. } = shape;
    let ellipse = |grow: f64, paint: &str| {
        let (rx, ry) = (radii.x + grow, radii.y + grow);
        format!("<ellipse cx=\"{:.1}\" cy=\"{:.1}\" rx=\"{rx}\" ry=\"{ry}\" {paint}/>", centre.x, centre.y)
    };
    let filled = |fill: &str| format!("fill=\"{fill}\" stroke=\"#222\" stroke-width=\"1.5\"");
    let mut out = format!("<g class=\"node\">{}", tooltip("node", id.0, look));
    if look.names.is_some() {
        out += &ellipse(3.5, &format!("fill=\"none\" stroke-width=\"6\" {}", glow(highlight)));
    }
    if shape.root {
        out += &ellipse(0.0, &filled("#fff"));
    }
    out += &ellipse(if shape.root { -ROOT_GAP } else { 0.0 }, &filled(node_colour(look.mark)));
    out += &text(*centre, "fill=\"#111\"", &markup(&scene::label(&look.list)));
    out += &text(shape.note_at, "fill=\"#666\" font-size=\"11\"", &named(look, &id.0.to_string(), highlight));
    out + "</g>\n"
}

fn edge(shape: &EdgeShape, highlight: &str) -> String {
    let EdgeShape { id, look, curve, .. } = shape;
    let [start, near, far, tip] = curve.0;
    let back = (curve.at(0.92) - tip).unit();
    let (base, wing) = (tip + back * 10.0, back.normal() * 4.2);
    let path = format!("<path d=\"M{start} C{near} {far} {}\" fill=\"none\"", tip + back * 5.0);
    let colour = edge_colour(look.mark);
    let dashes = if look.mark == Mark::Dashed { " stroke-dasharray=\"6 4\"" } else { "" };
    let mut out = format!("<g class=\"edge\">{}", tooltip("edge", id.0, look));
    if look.names.is_some() {
        out += &format!("{path} stroke-width=\"9\" {}/>", glow(highlight));
    }
    out += &format!("{path} stroke=\"{colour}\" stroke-width=\"1.8\"{dashes}/>");
    out + &format!("<polygon points=\"{tip} {} {}\" fill=\"{colour}\"/></g>\n", base + wing, base - wing)
}

/// Drawn over a white copy of itself, to stay readable where it lies on a line.
fn edge_label(shape: &EdgeShape, highlight: &str) -> String {
    let content = named(&shape.look, &scene::label(&shape.look.list), highlight);
    text(
        shape.label_at,
        "fill=\"#111\" stroke=\"#fff\" stroke-width=\"6\" stroke-linejoin=\"round\" paint-order=\"stroke\"",
        &content,
    )
}

fn glow(highlight: &str) -> String {
    format!("class=\"highlight\" stroke=\"{highlight}\" stroke-opacity=\"0.45\"")
}

/// A text, after the names of its item if that is highlighted.
fn named(look: &Look, text: &str, highlight: &str) -> String {
    let names = look.names.iter().map(|names| {
        format!(
            "<tspan fill=\"{highlight}\" font-weight=\"bold\" font-size=\"13\">{}</tspan> ",
            markup(names)
        )
    });
    names.chain([markup(text)]).collect::<String>().trim_end().to_owned()
}

fn tooltip(kind: &str, id: u32, look: &Look) -> String {
    let mark = if look.mark == Mark::None { String::new() } else { format!(" # {}", look.mark) };
    format!("<title>{kind} {id}: {}{mark}</title>", markup(&look.list.to_string()))
}

fn text(centre: Point, paint: &str, content: &str) -> String {
    if content.is_empty() {
        return String::new();
    }
    let (x, y) = (centre.x, centre.y + 4.5);
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" xml:space=\"preserve\" {paint}>{content}</text>")
}
