//! The pipelines. Each compute pipeline is specialised to the features that a shot uses. A kind of geometry or an effect
//! that a shot does not use costs it nothing, not even registers.

use std::{collections::HashMap, rc::Rc, sync::Arc};

use anyhow::Result;

use super::{
    budget::MemoryPlan,
    disk_cache::DiskCache,
    graph::{DrawProgram, Graph, GraphPipelines, PassPipeline},
    scene_buffers,
    settings::{Quality, Settings},
};
use crate::{
    asset::{AssetData, Content},
    constants::*,
    gpu::{Bindings, CompileJob, Device, GraphicsProgram, Pipeline, ResourceKind, Shader, ShaderInterface},
    scene::ShaderFeatures,
    user_shader::UserShader,
};

/// The bindings of descriptor set 0, as `shaders/interface.glsl` declares them.
const SCENE_BINDINGS: [(u32, ResourceKind); 12] = [
    (BIND_FRAME, ResourceKind::Uniform),
    (BIND_WORDS, ResourceKind::Texels),
    (BIND_WORD_UVEC4S, ResourceKind::Texels),
    (BIND_INSTANCES, ResourceKind::Texels),
    (BIND_BVH, ResourceKind::Texels),
    (BIND_COUNTERS, ResourceKind::Storage),
    (BIND_STORAGE_WORDS, ResourceKind::Storage),
    (BIND_STORAGE_INSTANCES, ResourceKind::Storage),
    (BIND_STORAGE_BVH, ResourceKind::Storage),
    (BIND_SKY_LIGHT, ResourceKind::Sampled),
    (BIND_SKY_PANORAMA, ResourceKind::Sampled),
    (BIND_SKY_VIEW, ResourceKind::Sampled),
];

/// The `hyper` layout may give a tree of a single brick a level above that.
const MIN_STREAMED_LEVELS: u32 = 2;

/// Specialisation constants, as pairs of an id and a value.
type Constants = Vec<(u32, u32)>;

pub struct Pipelines {
    /// Keyed by the shader's name and by only those constants that it uses. Two shots therefore share a
    /// pipeline unless they differ in something that its shader depends on.
    pipelines: HashMap<(&'static str, Constants), Rc<Pipeline>>,
    /// The pipelines of users' shaders, each with its program.
    draws: Vec<(DrawProgram, Rc<Pipeline>)>,
    interfaces: HashMap<&'static str, Rc<ShaderInterface>>,
    /// The jobs of the pipelines that are not yet in the disk cache.
    unsaved: Vec<Arc<CompileJob>>,
    cache: DiskCache,
    /// The constants that are the same for every scene.
    constants: Constants,
    pub bindings: Bindings,
    /// Whether new pipelines ask the driver to keep its compiler statistics.
    pub keeps_statistics: bool,
}

impl Pipelines {
    pub fn new(
        device: &Rc<Device>,
        content: &Content,
        plan: &MemoryPlan,
        settings: Settings,
    ) -> Result<Self> {
        let words = u64::from(plan.pool.end);
        let sequences = || {
            content.assets.iter().zip(&plan.assets).filter_map(|(asset, residence)| {
                let AssetData::Voxels(sequence) = &asset.data else { return None };
                let streamed_levels = (sequence.height() as u32).max(MIN_STREAMED_LEVELS);
                Some((sequence, residence.fixed().map_or(streamed_levels, |(packed, _)| packed.levels)))
            })
        };
        let constants = vec![
            (SPEC_LAVAPIPE, device.is_lavapipe().into()),
            (SPEC_LEVELS, sequences().map(|(_, levels)| levels).max().unwrap_or(1)),
            (
                SPEC_STORAGE_BUFFERS,
                (words >= device.max_texels() || scene_buffers::uses_storage_buffers(device)).into(),
            ),
            (SPEC_DXT1, sequences().any(|(sequence, _)| sequence.has_dxt1()).into()),
            (SPEC_LAYOUT, settings.layout as u32),
            (SPEC_VIEW, settings.view as u32),
            (SPEC_LOD, (settings.shading() == Some(Quality::Live)).into()),
            (SPEC_ACCUMULATE, (settings.samples() > 1).into()),
            (SPEC_TRANSPARENT, settings.transparent.into()),
            (SPEC_DENOISE, settings.denoises().into()),
        ];
        Ok(Self {
            pipelines: HashMap::new(),
            draws: Vec::new(),
            interfaces: HashMap::new(),
            unsaved: Vec::new(),
            cache: DiskCache::open(device)?,
            constants,
            bindings: Bindings::new(device, &SCENE_BINDINGS)?,
            keeps_statistics: false,
        })
    }

    /// Returns a pipeline for each of the graph's shaders and draws. A new pipeline is not compiled until its job is
    /// run.
    pub fn request(
        &mut self,
        graph: &Graph,
        features: ShaderFeatures,
        settings: Settings,
    ) -> Result<GraphPipelines> {
        let shared = [&self.constants[..], &constants_of(features, settings)].concat();
        let compute = graph.shaders().map(|(shader, own)| self.request_one(shader, [own, &shared].concat()));
        let compute = compute.collect::<Result<_>>()?;
        Ok(GraphPipelines {
            compute,
            draws: graph.draws().map(|program| self.request_draw(program)).collect(),
        })
    }

    pub fn request_draw(&mut self, program: &DrawProgram) -> Rc<Pipeline> {
        let DrawProgram { ref shader, format, blends } = *program;
        let is_same = |known: &DrawProgram| {
            Arc::ptr_eq(&known.shader, shader) && (known.format, known.blends) == (format, blends)
        };
        if let Some((_, pipeline)) = self.draws.iter().find(|(known, _)| is_same(known)) {
            return pipeline.clone();
        }
        let UserShader { name, vertex, fragment, .. } = &**shader;
        let (name, vertex, fragment) = (name.clone(), vertex.clone(), fragment.clone());
        let graphics = GraphicsProgram { name, vertex, fragment, format, blends };
        let pipeline = Rc::new(Pipeline::graphics(&self.bindings, &self.cache.pipelines, graphics));
        self.unsaved.push(pipeline.job());
        self.draws.push((program.clone(), pipeline.clone()));
        pipeline
    }

    /// Like [`Self::request`], but compiles the pipelines in parallel and waits for them.
    pub fn compile(
        &mut self,
        graph: &Graph,
        features: ShaderFeatures,
        settings: Settings,
    ) -> Result<GraphPipelines> {
        let compiled = self.request(graph, features, settings)?;
        let compute = compiled.compute.iter().map(|compute| &compute.pipeline);
        let jobs: Vec<_> = compute.chain(&compiled.draws).map(|pipeline| pipeline.job()).collect();
        CompileJob::finish_all(&jobs, || Ok(()))?;
        if !self.unsaved.is_empty() && self.unsaved.iter().all(|job| job.is_done()) {
            self.unsaved.clear();
            self.cache.save();
        }
        Ok(compiled)
    }

    /// The jobs of all pipelines that have been requested and are not compiled yet.
    pub fn pending(&self) -> Vec<Arc<CompileJob>> {
        self.unsaved.iter().filter(|job| !job.is_done()).cloned().collect()
    }

    /// If `constants` has two values for one id, the first wins.
    fn request_one(&mut self, shader: Shader, mut constants: Constants) -> Result<PassPipeline> {
        if !self.interfaces.contains_key(shader.name) {
            self.interfaces.insert(shader.name, shader.interface()?.into());
        }
        let interface = self.interfaces[shader.name].clone();
        constants.retain(|(id, _)| interface.constants.contains(id));
        let key = (shader.name, constants);
        if let Some(pipeline) = self.pipelines.get(&key) {
            return Ok(PassPipeline { pipeline: pipeline.clone(), interface });
        }
        let pipeline = Rc::new(Pipeline::new(
            &self.bindings,
            &self.cache.pipelines,
            shader,
            &key.1,
            self.keeps_statistics,
        )?);
        self.unsaved.push(pipeline.job());
        self.pipelines.insert(key, pipeline.clone());
        Ok(PassPipeline { pipeline, interface })
    }
}

fn constants_of(features: ShaderFeatures, settings: Settings) -> [(u32, u32); 17] {
    [
        (SPEC_KINDS, features.kinds),
        (SPEC_SINGLE_INSTANCE, (!features.several_instances).into()),
        (SPEC_DEFORMED, features.deformed.into()),
        (SPEC_CUBIC, features.cubic.into()),
        (SPEC_LAYER_OVERRIDES, features.layer_overrides.into()),
        (SPEC_GLOSSY, features.glossy.into()),
        (SPEC_ROUGH_GLOSS, features.rough_gloss.into()),
        (SPEC_DEPTH_OF_FIELD, features.depth_of_field.into()),
        (SPEC_GLASS, features.glass.into()),
        (SPEC_EMISSIVE, features.emissive.into()),
        (SPEC_FOG, features.fog.into()),
        (SPEC_SHAFTS, features.shafts.into()),
        (SPEC_SKY_IMAGE, features.sky_image.into()),
        (SPEC_SKY_SHADER, features.sky_shader.into()),
        (SPEC_SHADOW_CATCHER, features.shadow_catcher.into()),
        (SPEC_LAMPS, features.lamps.into()),
        (SPEC_COUNTING, settings.counting.into()),
    ]
}
