//! Codes a colour that the decoder has not seen, as its difference from a prediction.

use anyhow::{Result, ensure};

use super::{model::Model, range::RangeCoder};
use crate::codec::hyper::effort::Effort;

/// The place and the width of a channel in a word.
#[derive(Clone, Copy)]
struct Channel {
    shift: u32,
    width: u32,
}

/// Green, red and blue in a paint. Green comes first, since its difference predicts those of the other two.
const RGB888: [Channel; 3] =
    [Channel { shift: 8, width: 8 }, Channel { shift: 0, width: 8 }, Channel { shift: 16, width: 8 }];
/// The same for a DXT1 endpoint.
const RGB565: [Channel; 3] =
    [Channel { shift: 5, width: 6 }, Channel { shift: 11, width: 5 }, Channel { shift: 0, width: 5 }];
/// A difference is coded as its class, which is the length of its zigzag code, and then the bits below the highest.
const CLASS_BITS: u32 = 3;
/// The last class takes the two longest lengths.
const LAST_CLASS: u32 = (1 << CLASS_BITS) - 1;

pub struct ResidualModel {
    classes: Model<1>,
    materials: Model<1>,
    material_count: usize,
    /// The class of each channel's last difference.
    last_classes: [u32; 3],
}

impl ResidualModel {
    pub fn new(effort: Effort, material_count: usize) -> Self {
        Self {
            classes: Model::new(effort),
            materials: Model::new(effort),
            material_count,
            last_classes: [0; 3],
        }
    }

    /// Codes the colour in the low three bytes of a paint.
    #[inline]
    pub fn rgb(&mut self, coder: &mut impl RangeCoder, predicted: u32, wanted: u32) -> u32 {
        self.color(coder, RGB888, 0, predicted, wanted)
    }

    /// Codes both endpoints of a DXT1 block.
    pub fn endpoints(&mut self, coder: &mut impl RangeCoder, predicted: u32, wanted: u32) -> u32 {
        let first = self.color(coder, RGB565, 0, predicted, wanted);
        first | self.color(coder, RGB565, 1, first, wanted >> 16) << 16
    }

    #[inline]
    pub fn material(&mut self, coder: &mut impl RangeCoder, predicted: u8, wanted: u8) -> Result<u8> {
        let width = self.material_count.next_power_of_two().ilog2();
        let material = self.materials.bits(coder, [predicted.into()], width, wanted.into());
        ensure!((material as usize) < self.material_count, "a colour has an unknown material");
        Ok(material as u8)
    }

    /// `role` tells apart colours whose differences are distributed differently.
    #[inline(always)]
    fn color(
        &mut self,
        coder: &mut impl RangeCoder,
        channels: [Channel; 3],
        role: u32,
        predicted: u32,
        wanted: u32,
    ) -> u32 {
        let (mut color, mut green_difference) = (0, 0);
        for (index, Channel { shift, width }) in channels.into_iter().enumerate() {
            // Differences wrap around, so that they take no more bits than the channel.
            let wrap = |value: i32| value << (32 - width) >> (32 - width);
            let base = (predicted >> shift & 0xff) as i32 + (green_difference >> (channels[0].width - width));
            let difference = wrap((wanted >> shift & 0xff) as i32 - base);
            let zigzag = (difference << 1 ^ difference >> 31) as u32;

            let context = [role, index as u32, self.last_classes[index], self.last_classes[(index + 2) % 3]]
                .into_iter()
                .fold(0, |context, part| context << CLASS_BITS | part);
            let class = (u32::BITS - zigzag.leading_zeros()).min(LAST_CLASS);
            let class = self.classes.bits(coder, [context], CLASS_BITS, class);
            self.last_classes[index] = class;
            let (least, rest_bits) = match class {
                LAST_CLASS => (0, width),
                _ => ((1 << class) >> 1, class.saturating_sub(1)),
            };
            let zigzag = least + coder.uniform(rest_bits, zigzag.wrapping_sub(least));

            let difference = (zigzag >> 1) as i32 ^ -((zigzag & 1) as i32);
            color |= ((base + difference) as u32 & ((1 << width) - 1)) << shift;
            if index == 0 {
                green_difference = difference;
            }
        }
        color
    }
}
