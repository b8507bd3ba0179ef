//! Showing pictures in a window.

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
    Commands, Device, Image, Recorder, Surface,
    device::{Destroy, Owned},
    image::ONLY_LAYER,
};

/// A hidden Wayland window may never yield an image, and the event loop has to go on.
const ACQUIRE_TIMEOUT_NS: u64 = 100_000_000;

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
    /// A copy to the window for each frame in flight, with the semaphore that its image arrives by.
    copies: [(Commands, Owned<vk::Semaphore>); 2],
    chain: Option<Chain>,
    stale: bool,
    surface: Surface,
    api: khr::swapchain::Device,
    device: Rc<Device>,
}

struct Chain {
    handle: Owned<vk::SwapchainKHR>,
    /// A present's semaphore is only known to be free when the same image comes round again.
    images: Vec<(vk::Image, Owned<vk::Semaphore>)>,
    size: UVec2,
    window_size: UVec2,
}

impl Swapchain {
    /// A mode that is not offered falls back to FIFO, which always is.
    pub fn new(device: &Rc<Device>, surface: Surface, wanted: PresentMode) -> Result<Self> {
        // SAFETY: a plain query; the device was chosen for this surface.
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
            stale: false,
            surface,
            api: api(device),
            device: device.clone(),
        })
    }

    /// Follows the window's size, and returns it. There is none while the window is minimised.
    pub fn refresh(&mut self) -> Result<Option<UVec2>> {
        let window_size = UVec2::from(<(u32, u32)>::from(self.surface.window.inner_size()));
        if self.stale || self.chain.as_ref().is_none_or(|chain| chain.window_size != window_size) {
            self.device.wait_idle()?;
            self.chain = None;
            self.chain = self.build(window_size)?;
            self.stale = false;
        }
        Ok(self.chain.as_ref().map(|chain| chain.size))
    }

    /// Shows `picture`, stretched to the window, once earlier work is done. It must hold sRGB values.
    pub fn present(&mut self, picture: &Image) -> Result<()> {
        let Some(chain) = &self.chain else { return Ok(()) };
        self.copies.rotate_left(1);
        let (commands, acquired) = &mut self.copies[0];
        commands.wait()?;
        // SAFETY: the last wait on this semaphore has finished.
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
                // SAFETY: the image was acquired, and the copy leaves it ready to present.
                unsafe { self.api.queue_present(self.device.queue, &info) }
            }
            Err(error) => Err(error),
        };
        match outcome {
            Ok(false) | Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => {}
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.stale = true,
            Err(error) => return Err(error).context("cannot present to the window"),
        }
        Ok(())
    }

    /// Until the pictures that were presented are no longer read.
    pub fn wait(&mut self) -> Result<()> {
        self.copies.iter_mut().try_for_each(|(commands, _)| commands.wait())
    }

    fn build(&self, window_size: UVec2) -> Result<Option<Chain>> {
        let (surface, adapter) = (&self.surface, self.device.adapter.raw);
        // SAFETY: plain queries; the device was chosen for this surface.
        let (offer, formats) = unsafe {
            (
                surface.api.get_physical_device_surface_capabilities(adapter, surface.raw)?,
                surface.api.get_physical_device_surface_formats(adapter, surface.raw)?,
            )
        };
        let vector = |extent: vk::Extent2D| UVec2::new(extent.width, extent.height);
        let size = match vector(offer.current_extent) {
            // Wayland leaves the size to us.
            UVec2::MAX => window_size.max(vector(offer.min_image_extent)).min(vector(offer.max_image_extent)),
            size => size,
        };
        if size.min(window_size).min_element() == 0 {
            return Ok(None);
        }
        let usage = vk::ImageUsageFlags::TRANSFER_DST;
        ensure!(offer.supported_usage_flags.contains(usage), "this driver cannot copy pictures to a window");
        let format =
            formats.into_iter().find(takes_srgb_as_is).context("the window offers no plain colour format")?;
        let alpha = offer.supported_composite_alpha.as_raw();
        let most_images = if offer.max_image_count == 0 { u32::MAX } else { offer.max_image_count };
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(offer.min_image_count.max(3).min(most_images))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(vk::Extent2D { width: size.x, height: size.y })
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(offer.current_transform)
            // The lowest bit is "opaque", where that is offered.
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha & alpha.wrapping_neg()))
            .present_mode(vk::PresentModeKHR::from_raw(self.mode as i32))
            .clipped(true);
        // SAFETY: the surface offers all of that, and has no other swapchain.
        let handle = Owned::new(&self.device, unsafe { self.api.create_swapchain(&info, None) }?);
        // SAFETY: a plain query.
        let images = unsafe { self.api.get_swapchain_images(handle.raw) }?;
        let images =
            images.into_iter().map(|image| Ok((image, semaphore(&self.device)?))).collect::<Result<_>>()?;
        Ok(Some(Chain { handle, images, size, window_size }))
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // Presents have no fence to wait on.
        self.device.wait_idle().ok();
    }
}

impl Destroy for vk::SwapchainKHR {
    unsafe fn destroy(self, device: &Device) {
        // SAFETY: the caller's promise.
        unsafe { api(device).destroy_swapchain(self, None) }
    }
}

fn api(device: &Device) -> khr::swapchain::Device {
    khr::swapchain::Device::new(&device.adapter.instance.raw, &device.raw)
}

fn semaphore(device: &Rc<Device>) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: plain creation.
    Ok(Owned::new(device, unsafe { device.raw.create_semaphore(&Default::default(), None) }?))
}

/// A blit to an `_SRGB` format would encode the picture a second time. Every device can blit to these.
fn takes_srgb_as_is(offer: &vk::SurfaceFormatKHR) -> bool {
    use vk::Format as F;
    offer.color_space == vk::ColorSpaceKHR::SRGB_NONLINEAR
        && [F::B8G8R8A8_UNORM, F::R8G8B8A8_UNORM, F::A2B10G10R10_UNORM_PACK32].contains(&offer.format)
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
        // SAFETY: the buffer is recording, and both images are whole and in those layouts.
        unsafe { recorder.device.cmd_blit_image(recorder.raw, picture, from, target, to, &[region], filter) }
    });
    recorder.transition(target, to, ImageLayout::PRESENT_SRC_KHR);
}
