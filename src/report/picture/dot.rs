//! A picture in Graphviz's language, with the nodes pinned where the SVG has them.

use super::sketch::Look;
use super::{Picture, edge_colour, node_colour};

use crate::report::words::printable;

pub fn dot(picture: &Picture) -> String {
    let mut out = format!(
        "digraph {{\n  graph [layout=neato, splines=true, nodesep=0.4, inputscale=96, pad=0.2, label={}];\n  \
         node [fontname=monospace, fontsize=10, width=0.4, height=0.4, style=filled];\n  \
         edge [fontname=monospace, fontsize=10];\n",
        quoted(&picture.heading)
    );
    for node in &picture.scene.nodes {
        let (id, look) = (node.id.0, &node.look);
        let note = look
            .names
            .as_ref()
            .map_or(id.to_string(), |names| format!("{names} {id}"));
        let mut attributes = vec![
            label(look),
            format!("xlabel={}", quoted(&note)),
            format!("fillcolor=\"{}\"", node_colour(look.mark)),
            format!("pos=\"{:.0},{:.0}!\"", node.centre.x, -node.centre.y),
        ];
        attributes.extend(node.root.then(|| "peripheries=2".into()));
        attributes.extend(
            look.names
                .as_ref()
                .map(|_| format!("color=\"{}\", penwidth=2.5", picture.highlight)),
        );
        out += &format!("  n{id} [{}];\n", attributes.join(", "));
    }
    for edge in &picture.scene.edges {
        let look = &edge.look;
        let mut attributes = vec![
            label(look),
            format!("color=\"{}\"", edge_colour(look.mark)),
            format!("headlabel={}", quoted(&look.id)),
        ];
        attributes.extend(look.is_dashed().then(|| "style=dashed".into()));
        attributes.extend(look.names.as_ref().map(|names| {
            format!(
                "penwidth=3, taillabel={}, labelfontcolor=\"{}\", labeldistance=2",
                quoted(names),
                picture.highlight
            )
        }));
        out += &format!(
            "  n{} -> n{} [{}];\n",
            edge.source.0,
            edge.target.0,
            attributes.join(", ")
        );
    }
    out + "}\n"
}

fn label(look: &Look) -> String {
    format!(
        "label={}",
        quoted(if look.label.is_empty() {
            ""
        } else {
            &look.list
        })
    )
}

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        printable(text)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    )
}
