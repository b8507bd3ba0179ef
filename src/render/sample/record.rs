//! Recording a sample's commands: the upload, the graph's passes and the readback.

use std::time::Instant;

use anyhow::Result;

use super::{COUNTER_BYTES, SampleRenderer, SampleRequest};
use crate::{
    gpu::{Buffer, Recorder},
    render::{
        graph::{Backing, CommandList, Graph, GraphPipelines, Imports},
        scene_buffers::StagedRanges,
        slot::Slot,
        stream::Transfer,
    },
};

impl SampleRenderer {
    /// `allocations` is what the pool has reserved for the graph. The slot's CPU time is counted from `started`.
    pub(super) fn record_and_submit(
        &self,
        graph: &Graph,
        pipelines: &GraphPipelines,
        allocations: &[Option<usize>],
        staged: &StagedRanges,
        slot: &mut Slot,
        started: Instant,
    ) -> Result<()> {
        slot.graph_bytes.resize(graph.staged.len())?;
        slot.graph_bytes.bytes_mut().copy_from_slice(&graph.staged);
        let backing = Backing {
            imports: self.imports(),
            pool: &self.pool,
            allocations,
            pipelines,
            bindings: &self.pipelines.bindings,
            samplers: &self.shaders.samplers,
            staged: &slot.graph_bytes,
        };
        let commands = CommandList::new(graph, &backing, &mut slot.sets)?;
        self.device.suspects.push(graph.draws().map(|program| program.shader.name.clone()).collect());
        slot.commands.submit_in_parts(commands.parts(), |part, recorder| {
            if part == 0 {
                slot.timer.start(recorder);
                self.record_upload(recorder, &slot.staging, staged.clone(), &slot.pages);
                slot.timer.end_pass(recorder, "upload");
            }
            commands.record(part, recorder, &self.pipelines.bindings, &mut slot.timer);
            if part == commands.parts() - 1 {
                self.record_readback(recorder, &slot.counts, &slot.pixels);
                slot.cpu = started.elapsed();
            }
        })
    }

    /// A buffer that this sample does not read back into gets a size of zero.
    pub(super) fn size_readback_buffers(&self, request: &SampleRequest, slot: &mut Slot) -> Result<()> {
        let wants_pixels = request.read_back && self.finishes_picture(request);
        slot.pixels.resize(if wants_pixels { self.targets.output().read_back_bytes() } else { 0 })?;
        slot.counts.resize(if self.settings.counting { COUNTER_BYTES } else { 0 })
    }

    fn record_upload(&self, recorder: &Recorder, staging: &Buffer, staged: StagedRanges, pages: &Transfer) {
        self.buffers.copy_from(recorder, staging, staged, &self.assets);
        pages.record(recorder, self.assets.words());
        if self.settings.counting {
            recorder.zero(&self.counters);
        }
        recorder.barrier();
    }

    fn record_readback(&self, recorder: &Recorder, counts: &Buffer, pixels: &Buffer) {
        recorder.copy(&self.counters, 0..counts.size(), counts, 0);
        if pixels.size() > 0 {
            recorder.read_back(self.targets.output(), pixels);
        }
    }

    fn imports(&self) -> Imports<'_> {
        Imports {
            targets: &self.targets,
            graphics: &self.assets.graphics,
            assets: self.assets.words(),
            uniforms: &self.buffers.frame,
            textures: &self.shaders.textures,
            blank: &self.shaders.blank,
            sky_light: &self.sky_maps.light,
            sky_panorama: &self.sky_maps.panorama,
            sky_view: &self.sky_maps.view,
        }
    }
}
