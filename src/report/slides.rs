//! The runs behind a verdict as pictures to step through, for an editor.

use super::Explanation;
use super::picture::{pictures, svg};
use serde::Serialize;

/// A longer run has its middle left out.
const MOST_STEPS: usize = 60;

#[derive(Serialize)]
pub struct Slideshow {
    headline: String,
    /// What is false, and where.
    remark: String,
    frames: Vec<Slide>,
}

#[derive(Serialize)]
struct Slide {
    title: String,
    caption: String,
    /// How many steps are left out before it.
    skipped: usize,
    svg: String,
    /// In host syntax.
    graph: String,
}

/// `None` if it has no graphs.
pub fn slideshow(explanation: &Explanation) -> Option<Slideshow> {
    let frames = explanation.frames(MOST_STEPS);
    if frames.is_empty() {
        return None;
    }
    let slides = frames
        .iter()
        .zip(pictures(&frames))
        .map(|(frame, picture)| Slide {
            title: frame.title.clone(),
            caption: frame.caption.clone(),
            skipped: frame.skipped,
            svg: svg(&picture).into_string(),
            graph: frame.graph.to_string(),
        });
    Some(Slideshow {
        headline: explanation.headline.clone(),
        remark: explanation.places[0].1.clone(),
        frames: slides.collect(),
    })
}
