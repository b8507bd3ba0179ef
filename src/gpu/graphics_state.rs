//! The fixed-function state of a pipeline that draws a quad with a vertex and a fragment shader.

use ash::{prelude::VkResult, vk};

use super::{framebuffer::create_render_pass, image::Format};

/// The SPIR-V of a vertex and a fragment shader, and what they draw into.
pub struct GraphicsProgram {
    /// The name that messages use.
    pub name: String,
    pub vertex: Vec<u32>,
    pub fragment: Vec<u32>,
    pub format: Format,
    /// Whether the result is mixed with what the target holds, by each draw's opacity.
    pub blends: bool,
}

impl GraphicsProgram {
    /// # Safety
    /// `stages` must be this program's modules. They, `layout` and `cache` must belong to `device`.
    pub(super) unsafe fn create_pipeline(
        &self,
        device: &ash::Device,
        cache: vk::PipelineCache,
        layout: vk::PipelineLayout,
        stages: &[vk::PipelineShaderStageCreateInfo],
    ) -> VkResult<vk::Pipeline> {
        let vertices = vk::PipelineVertexInputStateCreateInfo::default();
        let strip = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_STRIP);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        // With Y flipped, this keeps `gl_FrontFacing` as OpenGL has it.
        let rasterisation = vk::PipelineRasterizationStateCreateInfo::default()
            .front_face(vk::FrontFace::CLOCKWISE)
            .line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let (drawn, kept) = (vk::BlendFactor::CONSTANT_COLOR, vk::BlendFactor::ONE_MINUS_CONSTANT_COLOR);
        let attachments = [vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(self.blends)
            .src_color_blend_factor(drawn)
            .dst_color_blend_factor(kept)
            .src_alpha_blend_factor(drawn)
            .dst_alpha_blend_factor(kept)
            .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let states =
            [vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR, vk::DynamicState::BLEND_CONSTANTS];
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&states);
        let render_pass = create_render_pass(device, self.format.raw())?;
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(stages)
            .vertex_input_state(&vertices)
            .input_assembly_state(&strip)
            .viewport_state(&viewport)
            .rasterization_state(&rasterisation)
            .multisample_state(&samples)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout)
            .render_pass(render_pass);
        // SAFETY: the caller vouches for the handles. A pipeline does not need its render pass once it is made.
        unsafe {
            let created = device.create_graphics_pipelines(cache, &[info], None);
            device.destroy_render_pass(render_pass, None);
            created.map(|pipelines| pipelines[0]).map_err(|(_, error)| error)
        }
    }
}
