//! What Vulkan needs to draw into an image: a render pass, and a framebuffer.

use std::rc::Rc;

use anyhow::Result;
use ash::{prelude::VkResult, vk};
use glam::UVec2;

use super::device::{Device, Owned};

pub(super) const ATTACHMENT_LAYOUT: vk::ImageLayout = vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL;

pub(super) struct Framebuffer {
    pub handle: Owned<vk::Framebuffer>,
    pub render_pass: Owned<vk::RenderPass>,
}

impl Framebuffer {
    /// `view` must be of one mip level, of an image that can be an attachment.
    pub fn new(view: &Owned<vk::ImageView>, format: vk::Format, size: UVec2) -> Result<Self> {
        let (device, views): (&Rc<Device>, _) = (&view.device, [view.raw]);
        let render_pass = Owned::new(device, create_render_pass(&device.raw, format)?);
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(render_pass.raw)
            .attachments(&views)
            .width(size.x)
            .height(size.y)
            .layers(1);
        // SAFETY: the view and the render pass belong to this device, and have the same format.
        let handle = Owned::new(device, unsafe { device.raw.create_framebuffer(&info, None) }?);
        Ok(Self { handle, render_pass })
    }
}

/// Creates a render pass that draws over what its one attachment holds. Any two of one format are compatible.
pub(super) fn create_render_pass(device: &ash::Device, format: vk::Format) -> VkResult<vk::RenderPass> {
    let attachments = [vk::AttachmentDescription::default()
        .format(format)
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::LOAD)
        .store_op(vk::AttachmentStoreOp::STORE)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
        .initial_layout(ATTACHMENT_LAYOUT)
        .final_layout(ATTACHMENT_LAYOUT)];
    let colors = [vk::AttachmentReference { attachment: 0, layout: ATTACHMENT_LAYOUT }];
    let subpasses = [vk::SubpassDescription::default().color_attachments(&colors)];
    let info = vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
    // SAFETY: `info` only borrows locals that outlive the call.
    unsafe { device.create_render_pass(&info, None) }
}
