//! Draws a view that shows data, in the tiles that are not empty.

use super::beam::Beams;
use crate::render::graph::{Graph, Image};

pub fn add(graph: &mut Graph, Beams { starts, busy_tiles, .. }: Beams, picture: Image) {
    graph.clear(picture);
    graph
        .pass("trace", shader!("inspect"))
        .reads("starts", starts)
        .writes("picture", picture)
        .run_queued(busy_tiles);
}
