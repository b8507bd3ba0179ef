//! JPEG's Y'CbCr colour space, and measures of compression quality.

use anyhow::Result;
use glam::{DVec3, Mat3, U8Vec3, Vec3};
use image::{ExtendedColorType, ImageFormat, codecs::jpeg::JpegEncoder};
use serde::Serialize;

use crate::{bitmap::Bitmap, geometry::Rgb};

/// The PSNR that is reported when nothing is lost.
const MAX_PSNR: f32 = 99.0;

/// Converts sRGB from 0 to 255 to Y'CbCr, with Cb and Cr centred on 0.
pub fn to_ycbcr(rgb: Vec3) -> Vec3 {
    Mat3::from_cols_array(&[0.299, -0.168_736, 0.5, 0.587, -0.331_264, -0.418_688, 0.114, 0.5, -0.081_312])
        * rgb
}

/// The inverse of [`to_ycbcr`], rounded and clamped to bytes.
pub fn to_rgb(Vec3 { x: y, y: cb, z: cr }: Vec3) -> Rgb {
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|part| (part + 0.5) as u8)
}

/// One rate-distortion point: the result of compressing some colours with one set of options.
#[derive(Serialize)]
pub struct RateDistortion {
    /// The size at three bytes a sample, divided by the compressed size.
    pub ratio: f64,
    pub psnr: Psnr,
}

/// The peak signal-to-noise ratio of each channel, in dB.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Psnr {
    pub y: f32,
    pub cb: f32,
    pub cr: f32,
}

impl Psnr {
    pub(super) fn between<'a>(
        originals: impl Iterator<Item = &'a Rgb>,
        decoded: impl Iterator<Item = &'a Rgb>,
    ) -> Self {
        let error = |(&a, &b): (&Rgb, &Rgb)| {
            to_ycbcr(U8Vec3::from(a).as_vec3() - U8Vec3::from(b).as_vec3()).as_dvec3()
        };
        let (sum, count) = originals
            .zip(decoded)
            .map(error)
            .fold((DVec3::ZERO, 0.0), |(sum, count), error| (sum + error * error, count + 1.0));
        let [y, cb, cr] =
            sum.to_array().map(|sum| ((10.0 * (255.0 * 255.0 * count / sum).log10()) as f32).min(MAX_PSNR));
        Self { y, cb, cr }
    }
}

/// The thesis's baseline: compresses the source textures as JPEG, without chroma subsampling.
pub fn jpeg(textures: &[&Bitmap], quality: u8) -> Result<RateDistortion> {
    let mut originals = Vec::<Rgb>::new();
    let mut decoded = Vec::new();
    let mut bytes = 0;
    for texture in textures {
        let (first, mut file) = (originals.len(), Vec::new());
        originals.extend(texture.pixels.iter().map(|&[r, g, b, _]| [r, g, b]));
        JpegEncoder::new_with_quality(&mut file, quality).encode(
            originals[first..].as_flattened(),
            texture.size.x,
            texture.size.y,
            ExtendedColorType::Rgb8,
        )?;
        decoded.extend(
            image::load_from_memory_with_format(&file, ImageFormat::Jpeg)?
                .into_rgb8()
                .pixels()
                .map(|pixel| pixel.0),
        );
        bytes += file.len();
    }
    Ok(RateDistortion {
        ratio: 3.0 * originals.len() as f64 / bytes as f64,
        psnr: Psnr::between(originals.iter(), decoded.iter()),
    })
}

/// How much better `curve` compresses than `other` at equal luma PSNR, so 0.15 means a ratio that is 15%
/// higher. It is a geometric mean over the points where the two rate-distortion curves overlap.
pub fn gain(curve: &[RateDistortion], other: &[RateDistortion]) -> Option<f64> {
    let log_gain = |point: &RateDistortion| {
        let [low, high] =
            other.array_windows().find(|[low, high]| (low.psnr.y..high.psnr.y).contains(&point.psnr.y))?;
        let fraction = f64::from((point.psnr.y - low.psnr.y) / (high.psnr.y - low.psnr.y));
        Some((point.ratio / low.ratio).ln() - fraction * (high.ratio / low.ratio).ln())
    };
    let gains: Vec<f64> = curve.iter().filter_map(log_gain).collect();
    (!gains.is_empty()).then(|| (gains.iter().sum::<f64>() / gains.len() as f64).exp_m1())
}
