//! Codes a colour that the decoder has not seen, as its difference from a prediction.

use anyhow::{Result, ensure};

use super::{
    range::RangeCoder,
    symbols::{SYMBOL_BITS, SymbolModel},
};
use crate::codec::{
    bits::index_bits,
    bytes::{zigzag_decode, zigzag_encode},
    hyper::effort::Effort,
};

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

pub struct ResidualModel {
    classes: SymbolModel<3>,
    materials: SymbolModel<1>,
    material_count: usize,
    /// The class of each channel's last difference.
    last_classes: [u32; 3],
}

impl ResidualModel {
    pub fn new(effort: Effort, material_count: usize) -> Self {
        let (classes, materials) = (SymbolModel::new(effort), SymbolModel::new(effort));
        Self { classes, materials, material_count, last_classes: [0; 3] }
    }

    /// Codes the colour in the low three bytes of a paint.
    #[inline(always)]
    pub fn rgb(&mut self, coder: &mut impl RangeCoder, predicted: u32, wanted: u32) -> u32 {
        self.color(coder, RGB888, 0, predicted, wanted)
    }

    /// Codes both endpoints of a DXT1 block.
    pub fn endpoints(&mut self, coder: &mut impl RangeCoder, predicted: u32, wanted: u32) -> u32 {
        let first = self.color(coder, RGB565, 0, predicted, wanted);
        first | self.color(coder, RGB565, 1, first, wanted >> 16) << 16
    }

    #[inline(always)]
    pub fn material(&mut self, coder: &mut impl RangeCoder, predicted: u8, wanted: u8) -> Result<u8> {
        if self.material_count == 1 {
            return Ok(0);
        }
        let material =
            self.materials.wide(coder, [predicted.into()], index_bits(self.material_count), wanted.into());
        ensure!((material as usize) < self.material_count, "a colour has an unknown material");
        Ok(material as u8)
    }

    /// Codes each channel's difference as a class, and then the low bits that the three classes leave open. `role` tells
    /// apart colours whose differences are distributed differently.
    #[inline(always)]
    fn color(
        &mut self,
        coder: &mut impl RangeCoder,
        channels: [Channel; 3],
        role: u32,
        predicted: u32,
        wanted: u32,
    ) -> u32 {
        // Differences wrap around, so that they take no more bits than the channel.
        let difference = |Channel { shift, width }: Channel, green: i32| {
            let difference = (wanted >> shift & 0xff) as i32 - (predicted >> shift & 0xff) as i32;
            (difference - (green >> (channels[0].width - width))) << (32 - width) >> (32 - width)
        };
        let green = difference(channels[0], 0);
        let (mut low_bits, mut low_width) = (0, 0);
        for (index, channel) in channels.into_iter().enumerate() {
            let zigzag = zigzag_encode(if index == 0 { green } else { difference(channel, green) });
            let (kind, own, before) =
                (role << 2 | index as u32, self.last_classes[index], self.last_classes[(index + 2) % 3]);
            let contexts = [(kind << 4 | own) << 4 | before, kind, kind << 4 | before];
            self.last_classes[index] = self.classes.symbol(coder, contexts, SYMBOL_BITS, class_of(zigzag));
            let (_, width) = class_range(self.last_classes[index]);
            low_bits |= (zigzag % (1 << width)) << low_width;
            low_width += width;
        }
        let mut low_bits = coder.uniform(low_width, low_bits);

        let (mut color, mut green) = (0, 0);
        for (index, Channel { shift, width }) in channels.into_iter().enumerate() {
            let (least, low_width) = class_range(self.last_classes[index]);
            let difference = zigzag_decode(least + low_bits % (1 << low_width));
            low_bits >>= low_width;
            let value =
                (predicted >> shift & 0xff) as i32 + (green >> (channels[0].width - width)) + difference;
            color |= (value as u32 % (1 << width)) << shift;
            green = if index == 0 { difference } else { green };
        }
        color
    }
}

/// Numbers up to 3 have a class each. From there to 255, there are two classes for each power of two.
#[inline(always)]
fn class_of(number: u32) -> u32 {
    let width = (number | 2).ilog2() - 1;
    2 * width + (number >> width)
}

/// The least number of a class, and the width of the rest.
#[inline(always)]
fn class_range(class: u32) -> (u32, u32) {
    let width = (class / 2).saturating_sub(1);
    ((class - 2 * width) << width, width)
}
