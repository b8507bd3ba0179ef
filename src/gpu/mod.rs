//! Vulkan behind types that own what they create. All of the crate's `unsafe` is here.
//!
//! Each object keeps its [`Device`] alive. The types cannot track the GPU's use of an object, so there is one
//! rule: whoever submits [`Commands`] must wait for them, or drop them, before dropping or rewriting anything
//! that they use.
#![allow(unsafe_code)]

mod adapter;
mod bindings;
mod blit;
mod buffer;
mod commands;
mod device;
mod draw;
mod failure;
mod framebuffer;
mod graphics_state;
mod image;
mod initialise;
mod instance;
mod memory;
mod pipeline;
mod pipeline_cache;
mod recorder;
mod reflect;
mod sampler;
mod specialise;
#[cfg(feature = "cli")]
mod surface;
#[cfg(feature = "cli")]
mod swapchain;
mod texels;
mod timer;

pub use self::{
    adapter::{Adapter, AdapterInfo},
    bindings::{Bindings, PassSet, PassSets, Resource, ResourceKind},
    buffer::{Buffer, BufferUse},
    commands::Commands,
    device::Device,
    draw::DrawArea,
    failure::advice,
    graphics_state::GraphicsProgram,
    image::{Format, Image, ImageDesc, ImageUse},
    instance::{Instance, validation_messages},
    pipeline::{CompileJob, Pipeline, Shader},
    pipeline_cache::PipelineCache,
    recorder::Recorder,
    reflect::ShaderInterface,
    sampler::Sampler,
    texels::{TexelBuffer, TexelFormat, TexelView},
    timer::{PassTime, Timer},
};
#[cfg(feature = "cli")]
pub use self::{
    surface::Surface,
    swapchain::{PresentMode, Swapchain},
};
