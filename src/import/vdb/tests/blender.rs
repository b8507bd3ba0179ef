//! Blender's caches: the adaptive domain, and liquids that are only particles.

use std::fs;

use glam::{IVec3, ivec3};

use super::{
    super::{
        Leaf, Tile,
        grid::{LEAF_CELLS, position_in_node},
        liquid, read,
        tree::Tree,
    },
    active_cells, data_path, file, parse,
};

#[test]
fn an_adaptive_domain_gives_the_cells_of_a_fixed_one() {
    let folder = tempfile::tempdir().unwrap();
    let [frame, config] =
        ["data/fluid_data_0001.vdb", "config/config_0001.uni"].map(|name| folder.path().join(name));
    [&frame, &config].iter().for_each(|path| fs::create_dir(path.parent().unwrap()).unwrap());
    fs::write(&frame, file("adaptive")).unwrap();
    let fixed = parse(&file("smoke"), None).unwrap();
    let dense =
        |grid| Vec::from_iter(active_cells(grid).into_iter().filter(|cell| cell.1 > 0.5).map(|cell| cell.0));
    let unplaced = read(&frame, None).unwrap();
    assert_ne!(dense(&unplaced), dense(&fixed));

    fs::copy(data_path("adaptive.uni"), &config).unwrap();
    let placed = read(&frame, None).unwrap();
    assert_eq!(dense(&placed), dense(&fixed));
    assert!(placed.index_to_world.abs_diff_eq(fixed.index_to_world, 1e-6));

    fs::write(&config, "damaged").unwrap();
    assert!(format!("{:#}", read(&frame, None).unwrap_err()).contains("config_0001.uni"));
}

#[test]
fn a_default_liquid_cache_is_a_level_set_that_is_filled_to_the_floor() {
    let grid = parse(&file("liquid"), None).unwrap();
    assert!(grid.is_level_set && grid.background > 0.0);
    let cells = active_cells(&grid);
    assert!(cells.iter().all(|&(at, value)| value < 0.0 && at.z <= 9));
    // The pool is 7.5 cells deep, within walls of one cell.
    assert_eq!(cells.iter().filter(|(at, _)| at.z <= 7).count(), 10 * 10 * 7);
}

const SIDE: i32 = 24;

/// Fills a domain whose particles are where `has_particles` says, and whose cubes of 8 cells all move or all rest.
fn fill(has_particles: impl Fn(IVec3) -> bool, moves: impl Fn(IVec3) -> bool) -> Option<Vec<IVec3>> {
    let origins = || (0..27).map(|index| ivec3(index / 9, index / 3 % 3, index % 3) * 8);
    let leaf = |origin: IVec3| {
        let bit = |cell| u64::from(has_particles(origin + position_in_node(cell, LEAF_CELLS))) << (cell % 64);
        Leaf {
            origin,
            active: std::array::from_fn(|word| (word * 64..word * 64 + 64).map(bit).sum()),
            values: [0.0; _],
        }
    };
    let tiles = origins().filter(|&origin| moves(origin)).map(|origin| Tile {
        origin,
        side: 8,
        value: 1.0,
        active: true,
    });
    let speed = Tree { background: 0.0, leaves: Vec::new(), tiles: tiles.collect() };
    let leaves = liquid::fill(&Vec::from_iter(origins().map(leaf)), &speed, IVec3::splat(SIDE))?;
    Some(leaves.iter().flat_map(Leaf::cells).filter_map(|(at, _, active)| active.then_some(at)).collect())
}

#[test]
fn a_hole_in_the_band_does_not_drain_the_liquid() {
    let filled = fill(|at| at.z == 12 && at.truncate() / 2 != [5, 5].into(), |_| true).unwrap();
    assert_eq!(filled.iter().filter(|at| at.z < 11).count(), 22 * 22 * 10);
    assert!(filled.iter().all(|at| at.z <= 12));
}

#[test]
fn air_under_a_falling_slab_stays_empty() {
    let filled = fill(|at| at.z == 9 || at.z == 15, |origin| origin.z == 8).unwrap();
    assert_eq!(filled.len(), 22 * 22 * 7);
    assert!(filled.iter().all(|at| (9..=15).contains(&at.z)));
}

#[test]
fn a_domain_with_no_sign_of_air_is_not_filled() {
    assert_eq!(fill(|at| at.z == SIDE - 2, |_| true), None);
}
