//! Reads one scalar grid of an OpenVDB file (Museth, "VDB: High-Resolution Sparse Volumes with Dynamic Topology").
//!
//! The `vdb-rs` crate is not used. It panics on damaged files, on instances and on files without offsets, drops the
//! root's tiles, cannot read the particles that Blender's liquids are, and links Blosc's C library.

mod adaptive_domain;
mod archive;
mod blosc;
mod compression;
mod grid;
mod header;
mod input;
mod liquid;
#[cfg(test)]
mod tests;
mod tree;
mod value_type;
mod values;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use glam::IVec3;

use archive::{Archive, Entry};
use grid::is_set;
pub use grid::{Grid, LEAF_SIDE, Leaf, Tile};
use header::Metadata;
use input::Input;
use tree::Tree;
use value_type::ValueType;

use crate::files;

const DEFAULT_GRID: &str = "density";

/// Reads the grid of that name, or else the default one. The caller adds the file's name to an error.
///
/// A grid of particles, which is all that Blender's liquid cache holds by default, comes as a level set. Blender's
/// adaptive domain is undone, so that its frames share one index space and one transform. A grid may be empty.
pub fn read(path: &Path, grid: Option<&str>) -> Result<Grid> {
    let file = files::open(path)?;
    let length = file.metadata()?.len();
    read_input(Input::new(file, length), path, grid)
}

fn read_input(input: Input, path: &Path, name: Option<&str>) -> Result<Grid> {
    let (mut archive, entries) = Archive::open(input, name.unwrap_or(DEFAULT_GRID))?;
    let entry = match name {
        Some(name) => entries.iter().find(|entry| entry.is_named(name)),
        None => default_entry(&entries),
    };
    let Some(entry) = entry else {
        ensure!(!entries.is_empty(), "it has no grids");
        let names: Vec<_> = entries.iter().map(|entry| format!("{:?}", entry.name)).collect();
        let wanted = name.map_or("of numbers or particles".into(), |name| format!("{name:?}"));
        bail!("it has no grid {wanted}; its grids are {}", names.join(", "));
    };
    read_entry(&mut archive, entry, &entries, path).with_context(|| format!("in the grid {:?}", entry.name))
}

fn default_entry(entries: &[Entry]) -> Option<&Entry> {
    let scalars = || {
        entries
            .iter()
            .filter(|entry| matches!(entry.value_type(), Some(ValueType::Scalar(_) | ValueType::Mask)))
    };
    let named = |name| scalars().find(|entry| entry.is_named(name));
    // Blender's resumable caches start with the solver's own grids, such as `phi_obstacle`.
    named(DEFAULT_GRID)
        .or_else(|| named("density_noise"))
        .or_else(|| named("phi_obstacle").and(named("phi")))
        .or_else(|| scalars().next())
        .or_else(|| entries.iter().find(|entry| entry.value_type() == Some(ValueType::Points)))
}

fn read_entry(archive: &mut Archive, entry: &Entry, entries: &[Entry], path: &Path) -> Result<Grid> {
    let is_points = match entry.value_type() {
        Some(ValueType::Vector(_)) => bail!("it holds vectors, and only numbers or particles can be read"),
        Some(value_type) => value_type == ValueType::Points,
        None => bail!("its type, {:?}, cannot be read", entry.tree_type),
    };
    let header = archive.header(entry)?;
    let index_to_world =
        header.index_to_world.context("it has a frustum transform; resample it to a box before saving it")?;
    ensure!(
        index_to_world.is_finite() && index_to_world.matrix3.determinant().is_normal(),
        "its transform is damaged: it cannot be inverted"
    );
    let Metadata { is_level_set, domain_size, .. } = header.metadata;
    let Tree { background, leaves, tiles } = if is_points {
        read_particles(archive, entry, entries, domain_size)?
    } else {
        archive.tree(entry, entries)?
    };
    let mut grid =
        Grid { is_level_set: is_level_set || is_points, background, index_to_world, leaves, tiles };
    if let Some(size) = domain_size {
        adaptive_domain::undo(&mut grid, size, path)?;
    }
    Ok(grid)
}

/// Gives -1 in the cells that hold particles, or that lie within a Blender liquid, and 1 elsewhere.
fn read_particles(
    archive: &mut Archive,
    entry: &Entry,
    entries: &[Entry],
    domain_size: Option<IVec3>,
) -> Result<Tree> {
    let mut leaves = archive.tree(entry, entries)?.leaves;
    let velocity = entries.iter().find(|other| other.name == "velocity");
    if let (Some(size), Some(velocity), "particles") = (domain_size, velocity, entry.name.as_str()) {
        leaves = liquid::fill(&leaves, &archive.tree(velocity, entries)?, size).unwrap_or(leaves);
    }
    for leaf in &mut leaves {
        leaf.values = std::array::from_fn(|cell| if is_set(&leaf.active, cell) { -1.0 } else { 1.0 });
    }
    Ok(Tree { background: 1.0, leaves, tiles: Vec::new() })
}
