//! Orients a volume in the world, from its header and the options.

use anyhow::{Result, ensure};
use glam::{Mat3, Vec3};

use super::options::Options;
use crate::geometry::Z_UP;

/// Converts a cell's edge vectors from Z-up to the Y-up world, scaled so that the shortest is 1. The options
/// can replace the spacing and choose the up axis. This never reflects, so a reflection in the header is
/// kept.
pub fn orient(axes: Mat3, options: &Options) -> Result<Mat3> {
    let mut edges = [0, 1, 2].map(|axis| {
        options.spacing.map_or(axes.col(axis), |spacing| axes.col(axis).normalize() * spacing[axis])
    });
    let shortest = edges.iter().map(|edge| edge.length()).fold(f32::MAX, f32::min);
    edges = edges.map(|edge| Z_UP * edge / shortest);
    let axes = Mat3::from_cols(edges[0], edges[1], edges[2]);
    ensure!(
        edges.iter().all(|edge| edge.length() < 1e4) && axes.determinant().abs() > 1e-2,
        "its spacing or its orientation is degenerate"
    );
    let Some(up) = options.up else { return Ok(axes) };
    let y = edges[up as usize % 3].normalize() * if (up as usize) < 3 { 1.0 } else { -1.0 };
    let x = if y.x.abs() > 0.9 { Vec3::NEG_Y * y.x } else { Vec3::X }.reject_from(y).normalize();
    Ok(Mat3::from_cols(x, y, x.cross(y)).transpose() * axes)
}
