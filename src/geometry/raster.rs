//! Indexing of dense 3D grids, in which x varies fastest and z slowest.

use glam::UVec3;

pub fn cell_count(size: UVec3) -> usize {
    size.x as usize * size.y as usize * size.z as usize
}

pub fn cell_index(cell: UVec3, size: UVec3) -> usize {
    cell.x as usize + size.x as usize * (cell.y as usize + size.y as usize * cell.z as usize)
}

/// The inverse of [`cell_index`].
pub fn cell_at(index: usize, size: UVec3) -> UVec3 {
    let (width, depth) = (size.x as usize, size.y as usize);
    UVec3::new((index % width) as u32, (index / width % depth) as u32, (index / width / depth) as u32)
}

/// Every cell of a grid, in memory order.
pub fn cells_of(size: UVec3) -> impl Iterator<Item = UVec3> + Clone {
    (0..size.z)
        .flat_map(move |z| (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec3::new(x, y, z))))
}
