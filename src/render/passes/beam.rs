//! Finds where each tile's rays can start, and sorts out the tiles that show no instance.

use crate::{
    constants::{SPEC_KINDS, TILE},
    gpu::{Format, Shader},
    render::graph::{Graph, Image, Pass, Queue, extent},
};

#[derive(Clone, Copy)]
pub struct Beams {
    pub starts: Image,
    pub busy_tiles: Queue,
    empty_tiles: Queue,
}

pub fn add(graph: &mut Graph) -> Beams {
    let starts = graph.image(Format::Rgba32Float, extent::tiles);
    let [busy_tiles, empty_tiles] = [(); 2].map(|()| graph.queue(TILE * TILE, extent::tiles));
    graph
        .pass("beam", shader!("beam"))
        .writes("starts", starts)
        .appends_to("busy_tiles", busy_tiles)
        .appends_to("empty_tiles", empty_tiles)
        .run(starts);
    Beams { starts, busy_tiles, empty_tiles }
}

impl Beams {
    /// Adds a pass that casts the camera's rays. In empty tiles, its shader is compiled without any geometry.
    pub fn trace(
        self,
        graph: &mut Graph,
        name: &'static str,
        shader: Shader,
        declare: impl Fn(&mut Pass) -> &mut Pass,
    ) {
        declare(graph.pass(name, shader)).reads("starts", self.starts).run_queued(self.busy_tiles);
        let empty = graph.pass(name, shader).constant(SPEC_KINDS, 0_u32);
        declare(empty).reads("starts", self.starts).run_queued(self.empty_tiles);
    }
}
