//! Tests of sparse grids as voxels. The grids are built in memory, so no parser is involved.

use std::path::{Path, PathBuf};

use anyhow::Result;
use glam::{DAffine3, DVec3, IVec3, dvec3, ivec3};

use super::{LEVEL_SET_PAINT, Options, clip_with};
use crate::{
    import::{
        orientation::Up,
        vdb::{Grid, Leaf, Tile},
    },
    testing::{Colors, frames_of},
};

/// Gives a frame's grid.
type Frames = fn(usize) -> Grid;

const PLAIN: Options = Options { grid: None, threshold: None, up: Up::Z };

fn import(count: usize, options: &Options, grid: Frames) -> Result<Vec<Colors>> {
    let paths: Vec<PathBuf> = (0..count).map(|frame| frame.to_string().into()).collect();
    let read = move |path: &Path| Ok(grid(path.to_string_lossy().parse()?));
    frames_of(&clip_with("a", &paths, options, read)?)
}

/// A fog of one leaf, whose inactive cells hold a high value.
fn fog(origin: IVec3, translation: DVec3, cells: &[([usize; 3], f32)]) -> Grid {
    let mut leaf = Leaf { origin, active: [0; 8], values: [99.0; 512] };
    for &([x, y, z], value) in cells {
        leaf.values[64 * x + 8 * y + z] = value;
        leaf.active[x] |= 1 << (8 * y + z);
    }
    let index_to_world = DAffine3::from_translation(translation) * DAffine3::from_scale(DVec3::splat(0.1));
    Grid { is_level_set: false, background: 0.0, index_to_world, leaves: vec![leaf], tiles: Vec::new() }
}

/// A cube of negative tiles, and beside it a leaf with one inactive negative cell.
fn level_set(side: u32) -> Grid {
    let mut grid = fog(ivec3(-8, 0, 0), DVec3::ZERO, &[([6, 0, 0], 0.0), ([5, 0, 0], 0.1)]);
    grid.leaves[0].values[64 * 7] = -0.3;
    let tiles = vec![Tile { origin: IVec3::ZERO, side, value: -0.3, active: false }];
    Grid { is_level_set: true, background: 0.3, tiles, ..grid }
}

#[test]
fn fog_is_cut_over_all_frames_which_line_up_in_the_world() {
    let grid = |frame| match frame {
        0 => Grid { index_to_world: DAffine3::IDENTITY, ..fog(IVec3::ZERO, DVec3::ZERO, &[]) },
        1 => fog(ivec3(-8, 0, 0), DVec3::ZERO, &[([0, 0, 0], 0.5), ([1, 2, 3], 0.25), ([0, 1, 0], 0.1)]),
        _ => fog(IVec3::ZERO, dvec3(-0.8, 0.0, 0.0), &[([0, 0, 0], 0.5), ([4, 0, 0], 2.0)]),
    };
    let frames = import(3, &PLAIN, grid).unwrap();
    let cells = |frame: &Colors| frame.keys().copied().collect::<Vec<_>>();
    assert_eq!(
        frames.iter().map(cells).collect::<Vec<_>>(),
        [vec![], vec![[0, 0, 2], [1, 3, 0]], vec![[0, 0, 2], [4, 0, 2]]]
    );
    assert!(frames[1][&[0, 0, 2]] == frames[2][&[0, 0, 2]] && frames[2][&[0, 0, 2]] != frames[2][&[4, 0, 2]]);
    let y_up = import(3, &Options { up: Up::Y, threshold: Some(0.0), ..PLAIN }, grid).unwrap();
    assert_eq!(cells(&y_up[1]), [[0, 0, 0], [0, 1, 0], [1, 2, 3]]);
}

#[test]
fn a_level_set_is_filled_inside() {
    let frame = import(1, &PLAIN, |_| level_set(8)).unwrap().remove(0);
    assert_eq!(
        (frame.len(), frame[&[0, 0, 7]], frame[&[8, 7, 0]]),
        (513, LEVEL_SET_PAINT.rgb, LEVEL_SET_PAINT.rgb)
    );
    assert_eq!(
        import(1, &Options { threshold: Some(0.2), ..PLAIN }, |_| level_set(8)).unwrap()[0].len(),
        515
    );
}

#[test]
fn grids_that_make_no_sequence_are_explained() {
    let cases: [(Frames, &str); 5] = [
        (|_| level_set(4096), "the limit for a frame"),
        (|_| fog(IVec3::ZERO, DVec3::ZERO, &[]), "empty in every frame"),
        (
            |frame| Grid { is_level_set: frame == 0, ..fog(IVec3::ZERO, DVec3::ZERO, &[([0; 3], -1.0)]) },
            "1: some frames",
        ),
        (
            |frame| fog(IVec3::splat([i32::MIN, i32::MAX - 8][frame]), DVec3::ZERO, &[([0; 3], 1.0)]),
            "a side can be",
        ),
        (
            |frame| Grid {
                index_to_world: DAffine3::from_scale(DVec3::splat([1.0, 2.0][frame])),
                ..level_set(8)
            },
            "1: its cells differ",
        ),
    ];
    for (grid, cause) in cases {
        let error = format!("{:#}", import(2, &PLAIN, grid).unwrap_err());
        assert!(error.contains(cause), "{error}");
    }
}
