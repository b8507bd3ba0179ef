//! The orders in which colours are sorted before they are cut into DXT1 blocks. Sorting brings similar
//! colours into one block, which lowers its error.

use std::{fmt, str::FromStr};

use anyhow::{Context, Error, Result};
use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::{choice::Choice, geometry::Paint};

/// The bits that each of hue, saturation and value takes in a sort key.
const KEY_FIELD_BITS: u32 = 18;

/// A sort order. Its letters are hue, saturation and value, from the most significant key to the least.
/// `.reel` files store the discriminants.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, VariantArray, IntoStaticStr, EnumMessage,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
pub enum Order {
    Hsv = 1,
    Hvs = 2,
    Shv = 3,
    Svh = 4,
    Vhs = 5,
    Vsh = 6,
    None = 7,
}

impl Order {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied()
    }

    /// A paint's sort key. The material is most significant, since a block can have only one.
    pub fn key(self, paint: Paint) -> u64 {
        let [h, s, v] = hsv(paint.rgb);
        let ranked = match self {
            Self::Hsv => [h, s, v],
            Self::Hvs => [h, v, s],
            Self::Shv => [s, h, v],
            Self::Svh => [s, v, h],
            Self::Vhs => [v, h, s],
            Self::Vsh => [v, s, h],
            Self::None => [0; 3],
        };
        ranked.into_iter().fold(paint.material.into(), |key, part| key << KEY_FIELD_BITS | part as u64)
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

/// Hue, saturation and value in fixed point, with enough precision that different colours stay different.
fn hsv(rgb: [u8; 3]) -> [i32; 3] {
    const SECTOR: i32 = 1 << 15;
    let [r, g, b] = rgb.map(i32::from);
    let value = r.max(g).max(b);
    let chroma = value - r.min(g).min(b);
    let (sector, rise) = [(0, r, g - b), (2, g, b - r), (4, b, r - g)]
        .into_iter()
        .find_map(|(sector, channel, rise)| (channel == value).then_some((sector, rise)))
        .expect("one channel is the largest");
    let hue = (sector * SECTOR + rise * SECTOR / chroma.max(1)).rem_euclid(6 * SECTOR);
    [hue, (chroma << 17) / value.max(1), value]
}

/// The choice of sort order: a fixed one, or `None` for whichever gives the best PSNR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sort(pub Option<Order>);

impl Sort {
    pub fn allows(self, order: Order) -> bool {
        self.0.is_none_or(|chosen| chosen == order)
    }

    /// Encodes in each order that is allowed, and keeps the first with the highest PSNR.
    pub fn best<T>(self, encode: impl Fn(Order) -> T, psnr: impl Fn(&T) -> f64) -> T {
        let attempts = Order::all().filter(|&order| self.allows(order)).map(encode);
        attempts.min_by(|a, b| psnr(b).total_cmp(&psnr(a))).expect("an order is allowed")
    }
}

impl FromStr for Sort {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        if name.eq_ignore_ascii_case("auto") {
            return Ok(Self(None));
        }
        let order = Order::from_name(name);
        Ok(Self(Some(order.context("the orders are auto, none, hsv, hvs, shv, svh, vhs and vsh")?)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_letter_sorts_by_its_part() {
        let sorted = |order: Order| {
            let mut colors = [[0, 0, 200], [250, 200, 200], [50, 100, 50]];
            colors.sort_by_key(|&rgb| order.key(Paint { rgb, material: 0 }));
            colors.map(|rgb| rgb[0])
        };
        assert_eq!(sorted(Order::Hvs), [250, 50, 0]);
        assert_eq!(sorted(Order::Svh), [250, 50, 0]);
        assert_eq!(sorted(Order::Vhs), [50, 0, 250]);
        assert_eq!(sorted(Order::None), [0, 250, 50]);
    }
}
