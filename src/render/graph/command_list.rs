//! Turning a graph into commands. Dispatches and submissions are kept short, so that a driver's watchdog does
//! not stop them.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use glam::UVec2;

use super::{
    backing::{Backing, PassPipeline},
    builder::Graph,
    command::{Command, Groups},
    extent,
    pass::{Domain, Pass, Work},
    raster::{Draw, Raster},
    schedule,
};
use crate::{
    constants::{DISPATCH_INVOCATIONS, TILE},
    gpu::{Bindings, DrawArea, Image, PassSet, PassSets, Pipeline, Recorder, Resource, Timer},
};

/// The most invocations in one submission.
const PART_INVOCATIONS: u32 = 8 * DISPATCH_INVOCATIONS;
/// A queue's header is a row of `uvec4`s: the count, and then the workgroups of each indirect dispatch.
type QueueHeaderEntry = [u32; 4];
const NO_POINTS: QueueHeaderEntry = [0; 4];
const NO_WORKGROUPS: QueueHeaderEntry = [0, 1, 1, 0];

/// The commands of a whole graph, ready to be recorded.
pub struct CommandList<'a> {
    /// The commands of each submission.
    parts: Vec<Vec<Command<'a>>>,
    /// An upper bound on the invocations in the last part.
    invocations: u32,
}

impl<'a> CommandList<'a> {
    pub fn new(graph: &Graph, backing: &Backing<'a>, sets: &mut PassSets) -> Result<Self> {
        let (resource, image) = (|id| backing.resource(graph, id), |image| backing.image(graph, image));
        let mut list = Self { parts: vec![Vec::new()], invocations: 0 };
        let (mut pipelines, mut draw_pipelines) =
            (backing.pipelines.compute.iter(), backing.pipelines.draws.iter());
        sets.reset()?;
        for (pass, needs_barrier) in
            graph.passes.iter().zip(schedule::barriers(&graph.passes, backing.allocations))
        {
            if needs_barrier {
                list.add(Command::Barrier);
            }
            match pass.work {
                Work::Barrier => list.add(Command::Barrier),
                Work::Clear(cleared, alpha) => list.add(Command::Clear(image(cleared), alpha)),
                Work::ResetQueue(queue) => {
                    let Resource::Storage(buffer) = resource(queue.buffer.id) else { unreachable!() };
                    let dispatches = (0..queue.dispatches).flat_map(|_| NO_WORKGROUPS);
                    list.add(Command::Write(buffer, NO_POINTS.into_iter().chain(dispatches).collect()));
                }
                Work::Compute { name, shader } => {
                    let pipeline = pipelines.next().context("a pass has no pipeline")?;
                    let bound =
                        bind(pass, pipeline, resource).with_context(|| format!("{}.comp", shader.name))?;
                    list.add_runs(pass, &pipeline.pipeline, sets.add(backing.bindings, &bound)?, resource);
                    if !pass.runs.is_empty() {
                        list.add_timestamp(name);
                    }
                }
                Work::Raster { name, ref raster } => {
                    match *raster {
                        Raster::Blit { from, to, flips } => {
                            list.add(Command::Blit { from: image(from), to: image(to), flips })
                        }
                        Raster::Upload { offset, to } => {
                            list.add(Command::Upload { from: backing.staged, offset, to: image(to) })
                        }
                        Raster::GenerateMips(texture) => list.add(Command::GenerateMips(image(texture))),
                        Raster::Draw(ref draw, ref uniforms) => {
                            let pipeline = draw_pipelines.next().context("a draw has no pipeline")?;
                            let set = sets
                                .add_for_draw(backing.bindings, &bind_draw(graph, backing, draw, uniforms))?;
                            list.add_draw(draw, pipeline, set, image(draw.target));
                        }
                    }
                    list.add_timestamp(name);
                }
            }
        }
        list.add(Command::Barrier);
        Ok(list)
    }

    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    pub fn record(&self, part: usize, recorder: &Recorder, bindings: &Bindings, timer: &mut Timer) {
        self.parts[part].iter().for_each(|command| command.record(recorder, bindings, timer));
    }

    fn add(&mut self, command: Command<'a>) {
        self.parts.last_mut().expect("there is a part").push(command);
    }

    /// Consecutive passes with the same name are timed as one.
    fn add_timestamp(&mut self, name: &'static str) {
        let previous = self.parts.iter_mut().rev().find_map(|commands| {
            let index = commands.iter().rposition(|command| matches!(command, Command::Timestamp(_)))?;
            Some((commands, index))
        });
        if let Some((commands, index)) = previous
            && matches!(commands[index], Command::Timestamp(other) if other == name)
        {
            commands.remove(index);
        }
        self.add(Command::Timestamp(name));
    }

    /// A draw is split into bands of rows, as a dispatch is.
    fn add_draw(&mut self, draw: &Draw, pipeline: &'a Pipeline, set: PassSet, target: &'a Image) {
        let (size, opacity) = (draw.target.size, draw.opacity);
        // Derivatives are taken within pairs of rows.
        let height = (DISPATCH_INVOCATIONS / size.x) & !1;
        for first in (0..size.y).step_by(height as usize) {
            let rows = first..size.y.min(first + height);
            self.reserve_invocations(size.x * rows.len() as u32);
            self.add(Command::Draw { pipeline, set, area: DrawArea { target, size, rows, opacity } });
        }
    }

    fn add_runs(
        &mut self,
        pass: &Pass,
        pipeline: &'a Pipeline,
        set: PassSet,
        resource: impl Fn(usize) -> Resource<'a>,
    ) {
        for (index, (domain, parameters)) in pass.runs.iter().enumerate() {
            if index > 0 {
                self.add(Command::Barrier);
            }
            let mut dispatch = |bounds: [UVec2; 2], invocations: u32, groups| {
                self.reserve_invocations(invocations);
                let push_constants = [bytemuck::bytes_of(&bounds), parameters].concat();
                self.add(Command::Dispatch { pipeline, set, push_constants, groups });
            };
            match *domain {
                Domain::Grid { first, end } => bands(first, end).for_each(|(first, groups)| {
                    dispatch([first, end], TILE * TILE * groups.element_product(), Groups::Direct(groups));
                }),
                Domain::Queued(queue) => (0..queue.dispatches).for_each(|nth| {
                    let Resource::Storage(buffer) = resource(queue.buffer.id) else { unreachable!() };
                    let groups = Groups::Indirect(buffer, size_of::<QueueHeaderEntry>() * (1 + nth as usize));
                    // `shaders/queue.glsl` expects the first invocation, and log2 of the invocations for each point.
                    let first = UVec2::new(nth * DISPATCH_INVOCATIONS, queue.invocations.ilog2());
                    dispatch([first, UVec2::ZERO], DISPATCH_INVOCATIONS, groups);
                }),
            }
        }
    }

    /// Counts a dispatch's invocations, after starting a new submission if they would not fit in this one.
    fn reserve_invocations(&mut self, invocations: u32) {
        if self.invocations + invocations > PART_INVOCATIONS {
            self.parts.push(Vec::new());
            self.invocations = 0;
        }
        self.invocations += invocations;
    }
}

/// Splits a rectangle into horizontal bands of one dispatch each. Yields each band's first point and its
/// workgroup counts.
fn bands(first: UVec2, end: UVec2) -> impl Iterator<Item = (UVec2, UVec2)> {
    let tiles = extent::tiles(end - first);
    let rows = DISPATCH_INVOCATIONS / (TILE * TILE) / tiles.x;
    let band = move |row: u32| (first + UVec2::Y * row * TILE, tiles.with_y(rows.min(tiles.y - row)));
    (0..tiles.y).step_by(rows as usize).map(band)
}

/// Matches the resources that a pass declares with those that its shader uses, by name. Any difference is an
/// error.
fn bind<'a>(
    pass: &Pass,
    pipeline: &PassPipeline,
    resource: impl Fn(usize) -> Resource<'a>,
) -> Result<Vec<(u32, Resource<'a>)>> {
    let variables = &pipeline.interface.variables;
    let mut bound = Vec::new();
    for variable in variables {
        let name = &variable.name;
        let access = pass.accesses.iter().find(|access| access.name == name);
        let access = access.with_context(|| format!("it uses `{name}`, which its pass does not declare"))?;
        let resource = resource(access.resource);
        let is_misused = matches!(resource, Resource::Image(_)) && variable.is_input == access.is_write;
        ensure!(
            resource.kind() == variable.kind && !is_misused,
            "it and its pass disagree on how `{name}` is used"
        );
        bound.push((variable.binding, resource));
    }
    ensure!(bound.len() == pass.accesses.len(), "its pass declares something that it does not use");
    Ok(bound)
}

/// Binding 0 is the uniform block, and the inputs follow.
fn bind_draw<'a>(
    graph: &Graph,
    backing: &Backing<'a>,
    draw: &Draw,
    uniforms: &Range<usize>,
) -> Vec<(u32, Resource<'a>)> {
    let textures = (1..).zip(&draw.textures).map(|(binding, &(image, sampling))| {
        (binding, Resource::Sampled(backing.image(graph, image), &backing.samplers[&sampling]))
    });
    textures.chain([(0, Resource::UniformRange(backing.staged, uniforms.start, uniforms.len()))]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_cover_a_picture_once_and_stay_small_at_any_size() {
        for size in [[1, 1], [1921, 1079], [7680, 4320], [16_384, 16_384]].map(UVec2::from) {
            let mut next_row = 0;
            for (first, groups) in bands(UVec2::ZERO, size) {
                assert!(first == UVec2::Y * next_row && groups.x * TILE >= size.x);
                assert!(groups.element_product() * TILE * TILE <= DISPATCH_INVOCATIONS);
                next_row += groups.y * TILE;
            }
            assert_eq!(next_row, size.y.next_multiple_of(TILE));
        }
    }
}
