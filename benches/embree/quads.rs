//! Greedy meshing: turns voxels into the few large quads that suit a triangle ray tracer.

use std::collections::{BTreeMap, HashMap};

use bytemuck::{Pod, Zeroable};

/// The RGBA colour of each occupied cell.
pub type Voxels = HashMap<[i32; 3], [u8; 4]>;

/// The exposed faces in one plane, by row and column, with their colours.
type Faces = BTreeMap<[i32; 2], [u8; 4]>;

/// A rectangle of one colour, in cells. `trace.cpp` reads an array of these.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Quad {
    corners: [[f32; 3]; 4],
    color: [u8; 4],
}

/// Reads the table that `voxreel unpack` writes.
pub fn parse_csv(text: &str) -> Voxels {
    let parse_row = |row: &str| {
        let numbers: Vec<i32> = row.split(',').map(|number| number.parse().unwrap()).collect();
        let [x, y, z, red, green, blue] = numbers.try_into().unwrap();
        ([x, y, z], [red as u8, green as u8, blue as u8, u8::MAX])
    };
    text.lines().skip(1).map(parse_row).collect()
}

/// Drops the faces between two voxels, and merges the others into rectangles of one colour.
pub fn greedy_mesh(voxels: &Voxels) -> Vec<Quad> {
    let mut quads = Vec::new();
    for ((axis, depth), mut faces) in exposed_faces(voxels) {
        while let Some((&[top, left], &color)) = faces.first_key_value() {
            let matches = |row, column| faces.get(&[row, column]) == Some(&color);
            let right = (left..).find(|&column| !matches(top, column)).unwrap();
            let bottom = (top..).find(|&row| !(left..right).all(|column| matches(row, column))).unwrap();
            for row in top..bottom {
                for column in left..right {
                    faces.remove(&[row, column]);
                }
            }
            let corners =
                [[top, left], [top, right], [bottom, right], [bottom, left]].map(|[row, column]| {
                    let mut corner = [depth, row, column];
                    corner.rotate_right(axis);
                    corner.map(|coordinate| coordinate as f32)
                });
            quads.push(Quad { corners, color });
        }
    }
    quads
}

/// Groups the exposed faces by their plane: the axis of its normal, and its coordinate on that axis.
fn exposed_faces(voxels: &Voxels) -> BTreeMap<(usize, i32), Faces> {
    let mut planes = BTreeMap::<_, Faces>::new();
    for (&cell, &color) in voxels {
        for axis in 0..3 {
            for step in [-1, 1] {
                let mut neighbor = cell;
                neighbor[axis] += step;
                if !voxels.contains_key(&neighbor) {
                    let plane = planes.entry((axis, cell[axis].max(neighbor[axis]))).or_default();
                    plane.insert([cell[(axis + 1) % 3], cell[(axis + 2) % 3]], color);
                }
            }
        }
    }
    planes
}
