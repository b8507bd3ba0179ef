//! Draws an inspecting view, such as normals or depth, in the tiles that are not empty.

use super::beam::Beams;
use crate::render::graph::{Graph, Image};

pub fn add(graph: &mut Graph, Beams { ray_starts, occupied_tiles, .. }: Beams, picture: Image) {
    graph.clear(picture);
    graph
        .pass("trace", shader!("inspect"))
        .reads("ray_starts", ray_starts)
        .writes("picture", picture)
        .run_queued(occupied_tiles);
}
