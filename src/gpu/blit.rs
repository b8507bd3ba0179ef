//! Recording copies into images: from another image, from a buffer, and from each mip level to the next. Later
//! commands wait for each.

use std::ops::Range;

use ash::vk::{self, ImageLayout as Layout};
use glam::UVec2;

use super::{
    buffer::Buffer,
    image::{Image, ONLY_LAYER},
    recorder::Recorder,
};

const SOURCE: Layout = Layout::TRANSFER_SRC_OPTIMAL;
const TARGET: Layout = Layout::TRANSFER_DST_OPTIMAL;

impl Recorder<'_> {
    /// Fills `to` from the start of `from`, upside down if it `flips`. Their formats can differ.
    pub fn blit(&self, from: &Image, to: &Image, flips: bool) {
        let size = to.size();
        assert!(size.cmple(from.size()).all());
        self.copy_from(from, |source, _| {
            self.copy_to(to, |target| {
                if from.format() == to.format() && (!flips || from.is_on_lavapipe()) {
                    let regions = copy_regions(size, flips);
                    // SAFETY: the command buffer is recording, and the images are in these layouts and this large.
                    unsafe { self.device.cmd_copy_image(self.raw, source, SOURCE, target, TARGET, &regions) }
                } else {
                    let mut region = blit_region((0, size), (0, size));
                    if flips {
                        let [first, last] = &mut region.dst_offsets;
                        std::mem::swap(&mut first.y, &mut last.y);
                    }
                    let filter = vk::Filter::NEAREST;
                    // SAFETY: as above. Every device can blit these formats without filtering.
                    unsafe {
                        self.device.cmd_blit_image(
                            self.raw,
                            source,
                            SOURCE,
                            target,
                            TARGET,
                            &[region],
                            filter,
                        )
                    }
                }
            })
        });
    }

    /// Fills rows of an RGBA8 image with the pixels that lie `offset` bytes into a buffer.
    pub fn upload(&self, from: &Buffer, offset: usize, to: &Image, rows: Range<u32>) {
        let width = to.size().x;
        assert!(rows.end <= to.size().y && offset + 4 * width as usize * rows.len() <= from.size());
        let region = vk::BufferImageCopy::default()
            .buffer_offset(offset as u64)
            .image_subresource(ONLY_LAYER)
            .image_offset(vk::Offset3D::default().y(rows.start as i32))
            .image_extent(vk::Extent3D { width, height: rows.len() as u32, depth: 1 });
        self.copy_to(to, |image| {
            // SAFETY: the command buffer is recording, the image is in this layout, and the assertion keeps the region
            // within it and the buffer.
            unsafe {
                self.device.cmd_copy_buffer_to_image(self.raw, from.handle.raw, image, TARGET, &[region])
            }
        });
    }

    /// Filters each mip level from the one before.
    pub fn generate_mips(&self, image: &Image) {
        let (raw, levels) = (image.handle.raw, image.levels());
        let level = |level: u32| (level, (image.size() >> level).max(UVec2::ONE));
        self.transition_levels(raw, 0..1, Layout::GENERAL, SOURCE);
        for next in 1..levels {
            self.transition_levels(raw, next..next + 1, Layout::UNDEFINED, TARGET);
            let region = blit_region(level(next - 1), level(next));
            // SAFETY: the command buffer is recording, the two levels are in these layouts, and the region covers
            // exactly each. Only formats that the device can filter are used for textures.
            unsafe {
                self.device.cmd_blit_image(self.raw, raw, SOURCE, raw, TARGET, &[region], vk::Filter::LINEAR)
            };
            self.transition_levels(raw, next..next + 1, TARGET, SOURCE);
        }
        self.transition(raw, SOURCE, Layout::GENERAL);
    }
}

/// Each side is given by its mip level and its size.
fn blit_region(from: (u32, UVec2), to: (u32, UVec2)) -> vk::ImageBlit {
    let corners =
        |size: UVec2| [vk::Offset3D::default(), vk::Offset3D { x: size.x as i32, y: size.y as i32, z: 1 }];
    vk::ImageBlit {
        src_subresource: ONLY_LAYER.mip_level(from.0),
        src_offsets: corners(from.1),
        dst_subresource: ONLY_LAYER.mip_level(to.0),
        dst_offsets: corners(to.1),
    }
}

/// A copy flips by moving each row on its own. lavapipe does that with `memcpy`, where its blit would run a shader.
fn copy_regions(size: UVec2, flips: bool) -> Vec<vk::ImageCopy> {
    let height = if flips { 1 } else { size.y };
    let region = |row: u32| vk::ImageCopy {
        src_subresource: ONLY_LAYER,
        src_offset: vk::Offset3D::default().y(row as i32),
        dst_subresource: ONLY_LAYER,
        dst_offset: vk::Offset3D::default().y((size.y - height - row) as i32),
        extent: vk::Extent3D { width: size.x, height, depth: 1 },
    };
    (0..size.y / height).map(region).collect()
}
