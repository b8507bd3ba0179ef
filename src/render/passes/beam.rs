//! The beam pre-pass: finds where each tile's camera rays can start, and which tiles show no instance.

use crate::{
    constants::{SPEC_KINDS, TILE},
    gpu::{Format, Shader},
    render::graph::{Graph, Image, Pass, Queue, extent},
};

#[derive(Clone, Copy)]
pub struct Beams {
    /// For each tile, the distance and the BVH node at which its rays start.
    pub ray_starts: Image,
    /// The tiles in which a ray may hit an instance.
    pub occupied_tiles: Queue,
    empty_tiles: Queue,
}

pub fn add(graph: &mut Graph) -> Beams {
    let ray_starts = graph.image(Format::Rgba32Float, extent::tiles);
    let [occupied_tiles, empty_tiles] = [(); 2].map(|()| graph.queue(TILE * TILE, extent::tiles));
    graph
        .pass("beam", shader!("beam"))
        .writes("ray_starts", ray_starts)
        .appends_to("occupied_tiles", occupied_tiles)
        .appends_to("empty_tiles", empty_tiles)
        .run(ray_starts);
    Beams { ray_starts, occupied_tiles, empty_tiles }
}

impl Beams {
    /// Adds a pass that casts camera rays, once for the occupied tiles and once for the empty ones. For the empty
    /// tiles, the shader is compiled without any geometry. `declare` lists the pass's other reads and writes.
    pub fn trace(
        self,
        graph: &mut Graph,
        name: &'static str,
        shader: Shader,
        declare: impl Fn(&mut Pass) -> &mut Pass,
    ) {
        declare(graph.pass(name, shader))
            .reads("ray_starts", self.ray_starts)
            .run_queued(self.occupied_tiles);
        let empty = graph.pass(name, shader).constant(SPEC_KINDS, 0_u32);
        declare(empty).reads("ray_starts", self.ray_starts).run_queued(self.empty_tiles);
    }
}
