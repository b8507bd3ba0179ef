//! The swapchain, which shows pictures in a window by blitting them to its images.

use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use ash::{
    khr,
    vk::{self, ImageLayout},
};
use glam::UVec2;
use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{
    commands::Commands,
    device::{Destroy, Device, Owned},
    image::{Image, ONLY_LAYER},
    recorder::Recorder,
    surface::Surface,
};

/// A hidden Wayland window may never yield an image, so acquiring one times out and lets the caller go on.
const ACQUIRE_TIMEOUT_NS: u64 = 100_000_000;
/// Triple buffering, where the surface allows it.
const PREFERRED_IMAGE_COUNT: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[repr(i32)]
pub enum PresentMode {
    /// At once, with tearing
    Immediate = vk::PresentModeKHR::IMMEDIATE.as_raw(),
    /// The newest picture at each refresh
    Mailbox = vk::PresentModeKHR::MAILBOX.as_raw(),
    /// Every picture, at the display's rate
    Fifo = vk::PresentModeKHR::FIFO.as_raw(),
}

pub struct Swapchain {
    pub mode: PresentMode,
    /// For each frame in flight, the commands of its blit and the semaphore that signals when its swapchain
    /// image has been acquired.
    copies: [(Commands, Owned<vk::Semaphore>); 2],
    chain: Option<Chain>,
    /// Whether Vulkan has reported the swapchain as out of date or suboptimal.
    is_out_of_date: bool,
    surface: Surface,
    api: khr::swapchain::Device,
    device: Rc<Device>,
}

/// The Vulkan swapchain for one size of the window.
struct Chain {
    handle: Owned<vk::SwapchainKHR>,
    /// Each image has its own semaphore for the present to wait on, since that is only known to be free when the
    /// same image is acquired again.
    images: Vec<(vk::Image, Owned<vk::Semaphore>)>,
    size: UVec2,
    window_size: UVec2,
}

impl Swapchain {
    /// If the surface does not support the `wanted` mode, this falls back to FIFO, which every surface supports.
    pub fn new(device: &Rc<Device>, surface: Surface, wanted: PresentMode) -> Result<Self> {
        // SAFETY: the device was chosen for this surface, so its adapter supports queries about it.
        let modes = unsafe {
            surface.api.get_physical_device_surface_present_modes(device.adapter.raw, surface.raw)
        }?;
        let copy = || anyhow::Ok((Commands::new(device)?, semaphore(device)?));
        Ok(Self {
            mode: if modes.iter().any(|mode| mode.as_raw() == wanted as i32) {
                wanted
            } else {
                PresentMode::Fifo
            },
            copies: [copy()?, copy()?],
            chain: None,
            is_out_of_date: false,
            surface,
            api: api(device),
            device: device.clone(),
        })
    }

    /// Rebuilds the swapchain if the window has changed, and returns its size. Returns `None` while the window
    /// is minimised.
    pub fn refresh(&mut self) -> Result<Option<UVec2>> {
        let window_size = UVec2::from(<(u32, u32)>::from(self.surface.window.inner_size()));
        if self.is_out_of_date || self.chain.as_ref().is_none_or(|chain| chain.window_size != window_size) {
            self.device.wait_idle()?;
            self.chain = None;
            self.chain = self.build(window_size)?;
            self.is_out_of_date = false;
        }
        Ok(self.chain.as_ref().map(|chain| chain.size))
    }

    /// Shows `picture`, stretched to the window, once earlier work is done. The picture must hold sRGB values.
    pub fn present(&mut self, picture: &Image) -> Result<()> {
        let Some(chain) = &self.chain else { return Ok(()) };
        self.copies.rotate_left(1);
        let (commands, acquired) = &mut self.copies[0];
        commands.wait()?;
        // SAFETY: the submission that last waited on this semaphore has finished, so the semaphore is free.
        let next = unsafe {
            self.api.acquire_next_image(chain.handle.raw, ACQUIRE_TIMEOUT_NS, acquired.raw, vk::Fence::null())
        };
        let outcome = match next {
            Ok((index, _)) => {
                let (image, copied) = &chain.images[index as usize];
                let copied = [copied.raw];
                let chains = [chain.handle.raw];
                let indices = [index];
                commands.submit_between(&[acquired.raw], &copied, |recorder| {
                    blit(recorder, picture, *image, chain.size)
                })?;
                self.surface.window.pre_present_notify();
                let info = vk::PresentInfoKHR::default()
                    .wait_semaphores(&copied)
                    .swapchains(&chains)
                    .image_indices(&indices);
                // SAFETY: the image was acquired above, and the blit that the present waits for leaves it in the
                // present layout.
                unsafe { self.api.queue_present(self.device.queue, &info) }
            }
            Err(error) => Err(error),
        };
        match outcome {
            Ok(false) | Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => {}
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.is_out_of_date = true,
            Err(lost @ vk::Result::ERROR_DEVICE_LOST) => return Err(self.device.suspects.explain(lost)),
            Err(error) => return Err(error).context("cannot present to the window"),
        }
        Ok(())
    }

    /// Waits until the GPU has finished reading the pictures that were presented.
    pub fn wait(&mut self) -> Result<()> {
        self.copies.iter_mut().try_for_each(|(commands, _)| commands.wait())
    }

    fn build(&self, window_size: UVec2) -> Result<Option<Chain>> {
        let (surface, adapter) = (&self.surface, self.device.adapter.raw);
        // SAFETY: the device was chosen for this surface, so its adapter supports queries about it.
        let (capabilities, formats) = unsafe {
            (
                surface.api.get_physical_device_surface_capabilities(adapter, surface.raw)?,
                surface.api.get_physical_device_surface_formats(adapter, surface.raw)?,
            )
        };
        let vector = |extent: vk::Extent2D| UVec2::new(extent.width, extent.height);
        let size = match vector(capabilities.current_extent) {
            // Wayland lets the swapchain choose its own size.
            UVec2::MAX => window_size
                .max(vector(capabilities.min_image_extent))
                .min(vector(capabilities.max_image_extent)),
            size => size,
        };
        if size.min(window_size).min_element() == 0 {
            return Ok(None);
        }
        let usage = vk::ImageUsageFlags::TRANSFER_DST;
        ensure!(
            capabilities.supported_usage_flags.contains(usage),
            "this driver cannot copy pictures to a window"
        );
        let format =
            formats.into_iter().find(preserves_srgb).context("the window offers no plain colour format")?;
        let alpha = capabilities.supported_composite_alpha.as_raw();
        let max_images =
            if capabilities.max_image_count == 0 { u32::MAX } else { capabilities.max_image_count };
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(capabilities.min_image_count.max(PREFERRED_IMAGE_COUNT).min(max_images))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(vk::Extent2D { width: size.x, height: size.y })
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(capabilities.current_transform)
            // This takes the lowest supported bit, which is `OPAQUE` wherever that is supported.
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha & alpha.wrapping_neg()))
            .present_mode(vk::PresentModeKHR::from_raw(self.mode as i32))
            .clipped(true);
        // SAFETY: every setting was chosen from the surface's capabilities, and `refresh` has destroyed the
        // surface's previous swapchain.
        let handle = Owned::new(&self.device, unsafe { self.api.create_swapchain(&info, None) }?);
        // SAFETY: the swapchain was just created on this device.
        let images = unsafe { self.api.get_swapchain_images(handle.raw) }?;
        let images =
            images.into_iter().map(|image| Ok((image, semaphore(&self.device)?))).collect::<Result<_>>()?;
        Ok(Some(Chain { handle, images, size, window_size }))
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // A present has no fence to wait on, so this waits for the whole device.
        self.device.wait_idle().ok();
    }
}

impl Destroy for vk::SwapchainKHR {
    unsafe fn destroy(self, device: &Device) {
        // SAFETY: the caller guarantees that the swapchain belongs to `device` and is not in use.
        unsafe { api(device).destroy_swapchain(self, None) }
    }
}

fn api(device: &Device) -> khr::swapchain::Device {
    khr::swapchain::Device::new(&device.adapter.instance.raw, &device.raw)
}

fn semaphore(device: &Rc<Device>) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: the device is alive, and the default parameters are valid.
    Ok(Owned::new(device, unsafe { device.raw.create_semaphore(&Default::default(), None) }?))
}

/// Whether a blit to this format keeps sRGB values as they are. An `_SRGB` format would encode them a second
/// time. Every device can blit to the formats that are listed here.
fn preserves_srgb(surface_format: &vk::SurfaceFormatKHR) -> bool {
    use vk::Format as F;
    surface_format.color_space == vk::ColorSpaceKHR::SRGB_NONLINEAR
        && [F::B8G8R8A8_UNORM, F::R8G8B8A8_UNORM, F::A2B10G10R10_UNORM_PACK32]
            .contains(&surface_format.format)
}

fn blit(recorder: &Recorder, picture: &Image, target: vk::Image, size: UVec2) {
    let corners =
        |size: UVec2| [vk::Offset3D::default(), vk::Offset3D { x: size.x as i32, y: size.y as i32, z: 1 }];
    let region = vk::ImageBlit {
        src_subresource: ONLY_LAYER,
        src_offsets: corners(picture.size()),
        dst_subresource: ONLY_LAYER,
        dst_offsets: corners(size),
    };
    let to = ImageLayout::TRANSFER_DST_OPTIMAL;
    let filter = if picture.size() == size { vk::Filter::NEAREST } else { vk::Filter::LINEAR };
    recorder.transition(target, ImageLayout::UNDEFINED, to);
    recorder.copy_from(picture, |picture, from| {
        // SAFETY: the command buffer is recording, both images were just put in these layouts, and the region
        // covers exactly each image.
        unsafe { recorder.device.cmd_blit_image(recorder.raw, picture, from, target, to, &[region], filter) }
    });
    recorder.transition(target, to, ImageLayout::PRESENT_SRC_KHR);
}
