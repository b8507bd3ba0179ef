//! A graph as commands, in pieces that are too short for a driver's watchdog to stop.

use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use glam::UVec2;

use super::{
    Graph, Import, Pass, Pool, Source, extent,
    pass::{Domain, Work},
    schedule,
};
use crate::{
    constants::{DISPATCH_INVOCATIONS, TILE},
    gpu::{Bindings, Buffer, Image, PassSet, PassSets, Pipeline, Recorder, Resource, Timer},
    render::pipelines::{Compiled, Pipelines},
};

/// The most invocations in one submission.
const PART_INVOCATIONS: u32 = 8 * DISPATCH_INVOCATIONS;

pub struct Plan<'a> {
    /// Each is a submission.
    parts: Vec<Vec<Command<'a>>>,
    /// Of the last part, at most.
    invocations: u32,
}

enum Command<'a> {
    Barrier,
    Clear(&'a Image),
    Write(&'a Buffer, Vec<u32>),
    Dispatch { pipeline: Rc<Pipeline>, set: PassSet, pushed: Vec<u8>, groups: Groups<'a> },
    Timestamp(&'static str),
}

enum Groups<'a> {
    Direct(UVec2),
    /// At this offset.
    Indirect(&'a Buffer, usize),
}

impl<'a> Plan<'a> {
    /// `compiled` has a pipeline for each of the graph's shaders.
    pub fn new(
        graph: &Graph,
        imports: impl Fn(Import) -> Resource<'a>,
        compiled: &[Compiled],
        pipelines: &Pipelines,
        pool: &'a mut Pool,
        sets: &mut PassSets,
    ) -> Result<Self> {
        let places = pool.reserve(graph)?;
        let pool = &*pool;
        let resource = |id: usize| match graph.resources[id] {
            Source::Imported(import) => imports(import),
            Source::Transient(_) => pool.resource(places[id].expect("a pass uses it")),
        };
        let mut plan = Self { parts: vec![Vec::new()], invocations: 0 };
        let mut compiled = compiled.iter();
        sets.reset()?;
        for (pass, waits) in graph.passes.iter().zip(schedule::barriers(&graph.passes, &places)) {
            if waits {
                plan.add(Command::Barrier);
            }
            match (pass.work, resource(pass.accesses[0].resource)) {
                (Work::Clear, Resource::Image(image)) => plan.add(Command::Clear(image)),
                (Work::Empty(queue), Resource::Storage(buffer)) => {
                    let no_groups = (0..queue.dispatches).flat_map(|_| [0, 1, 1, 0]);
                    plan.add(Command::Write(buffer, [0; 4].into_iter().chain(no_groups).collect()));
                }
                (Work::Compute { name, shader }, _) => {
                    let compiled = compiled.next().context("a pass has no pipeline")?;
                    let bound =
                        bind(pass, compiled, resource).with_context(|| format!("{}.comp", shader.name))?;
                    plan.add_draws(
                        pass,
                        &compiled.pipeline,
                        sets.add(&pipelines.bindings, &bound)?,
                        resource,
                    );
                    plan.add_timestamp(name, pass);
                }
                _ => unreachable!("handles have the kind of their resource"),
            }
        }
        plan.add(Command::Barrier);
        Ok(plan)
    }

    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    pub fn record(&self, part: usize, recorder: &Recorder, bindings: &Bindings, timer: &mut Timer) {
        for command in &self.parts[part] {
            match command {
                Command::Barrier => recorder.barrier(),
                Command::Clear(image) => recorder.clear(image),
                Command::Write(buffer, words) => recorder.write(buffer, words),
                Command::Dispatch { pipeline, set, pushed, groups } => {
                    recorder.bind(pipeline, bindings, *set);
                    recorder.push(bindings, pushed);
                    match *groups {
                        Groups::Direct(groups) => recorder.dispatch(groups),
                        Groups::Indirect(buffer, offset) => recorder.dispatch_indirect(buffer, offset),
                    }
                }
                Command::Timestamp(name) => timer.end_pass(recorder, name),
            }
        }
    }

    fn add(&mut self, command: Command<'a>) {
        self.parts.last_mut().expect("there is a part").push(command);
    }

    fn add_timestamp(&mut self, name: &'static str, pass: &Pass) {
        if !pass.draws.is_empty() {
            // Passes that follow each other under one name are timed as one.
            let commands = self.parts.last_mut().expect("there is a part");
            let previous = commands.iter().rposition(|command| matches!(command, Command::Timestamp(_)));
            if let Some(index) = previous
                .filter(|&index| matches!(commands[index], Command::Timestamp(other) if other == name))
            {
                commands.remove(index);
            }
            self.add(Command::Timestamp(name));
        }
    }

    fn add_draws(
        &mut self,
        pass: &Pass,
        pipeline: &Rc<Pipeline>,
        set: PassSet,
        resource: impl Fn(usize) -> Resource<'a>,
    ) {
        for (index, (domain, parameters)) in pass.draws.iter().enumerate() {
            if index > 0 {
                self.add(Command::Barrier);
            }
            let mut dispatch = |bounds: [UVec2; 2], invocations: u32, groups| {
                self.make_room(invocations);
                let pushed = [bytemuck::bytes_of(&bounds), parameters].concat();
                self.add(Command::Dispatch { pipeline: pipeline.clone(), set, pushed, groups });
            };
            match *domain {
                Domain::Grid { first, end } => bands(first, end).for_each(|(first, groups)| {
                    dispatch([first, end], TILE * TILE * groups.element_product(), Groups::Direct(groups));
                }),
                Domain::Queued(queue) => (0..queue.dispatches).for_each(|nth| {
                    let Resource::Storage(buffer) = resource(queue.buffer.id) else { unreachable!() };
                    let groups = Groups::Indirect(buffer, 16 * (1 + nth as usize));
                    let first = UVec2::new(nth * DISPATCH_INVOCATIONS, queue.invocations.ilog2());
                    dispatch([first, UVec2::ZERO], DISPATCH_INVOCATIONS, groups);
                }),
            }
        }
    }

    fn make_room(&mut self, invocations: u32) {
        if self.invocations + invocations > PART_INVOCATIONS {
            self.parts.push(Vec::new());
            self.invocations = 0;
        }
        self.invocations += invocations;
    }
}

/// Cuts a rectangle into dispatches: the first point of each, and its workgroups.
fn bands(first: UVec2, end: UVec2) -> impl Iterator<Item = (UVec2, UVec2)> {
    let tiles = extent::tiles(end - first);
    let rows = DISPATCH_INVOCATIONS / (TILE * TILE) / tiles.x;
    let band = move |row: u32| (first + UVec2::Y * row * TILE, tiles.with_y(rows.min(tiles.y - row)));
    (0..tiles.y).step_by(rows as usize).map(band)
}

/// Matches what a pass declares with what its shader uses, by name. Any difference is an error.
fn bind<'a>(
    pass: &Pass,
    compiled: &Compiled,
    resource: impl Fn(usize) -> Resource<'a>,
) -> Result<Vec<(u32, Resource<'a>)>> {
    let variables = &compiled.interface.variables;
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
