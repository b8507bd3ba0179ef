//! What follows from the passes' reads and writes: which resources can share memory, and where barriers go.

use super::{Pass, pool::Shape};

/// Gives each resource that has a shape, and is used, a place in `pool`, which grows as needed. Two share a place
/// if they have the same shape and one's last pass comes before the other's first.
pub fn alias(passes: &[Pass], shapes: &[Option<Shape>], pool: &mut Vec<Shape>) -> Vec<Option<usize>> {
    let accesses = || {
        let numbered = passes.iter().enumerate();
        numbered.flat_map(|(index, pass)| pass.accesses.iter().map(move |access| (index, access.resource)))
    };
    let mut last_pass = vec![0; shapes.len()];
    accesses().for_each(|(index, resource)| last_pass[resource] = index);

    let mut places = vec![None; shapes.len()];
    let mut free_from = vec![0; pool.len()];
    for (index, resource) in accesses() {
        let (Some(shape), None) = (shapes[resource], places[resource]) else { continue };
        let free = (0..pool.len()).find(|&place| pool[place] == shape && free_from[place] <= index);
        let place = free.unwrap_or_else(|| {
            pool.push(shape);
            free_from.push(0);
            pool.len() - 1
        });
        free_from[place] = last_pass[resource] + 1;
        places[resource] = Some(place);
    }
    places
}

/// Whether each pass has to wait for those before it. It does if it shares memory with one since the last
/// barrier, and either of them writes.
pub fn barriers(passes: &[Pass], places: &[Option<usize>]) -> Vec<bool> {
    let memory = |resource: usize| places[resource].ok_or(resource);
    let mut pending = Vec::new();
    let waits = |pass: &Pass| {
        let own = pass.accesses.iter().map(|access| (memory(access.resource), access.is_write));
        let is_hazard = own.clone().any(|(memory, is_write)| {
            pending.iter().any(|&(other, was_write)| other == memory && (is_write || was_write))
        });
        if is_hazard {
            pending.clear();
        }
        pending.extend(own);
        is_hazard
    };
    passes.iter().map(waits).collect()
}

#[cfg(test)]
mod tests {
    use glam::UVec2;

    use super::*;
    use crate::{gpu::Shader, render::graph::Image};

    /// Each is given by the resources that it reads, and the one that it writes.
    fn passes(list: &[(&[usize], usize)]) -> Vec<Pass> {
        let image = |id| Image { id, size: UVec2::ONE };
        let pass = |&(reads, written): &(&[usize], usize)| {
            let mut pass = Pass::compute("", Shader { name: "", spirv: &[] });
            reads.iter().for_each(|&id| _ = pass.reads("", image(id)));
            pass.writes("", image(written));
            pass
        };
        list.iter().map(pass).collect()
    }

    #[test]
    fn memory_is_shared_only_after_its_last_reader_and_in_one_shape() {
        let chain = passes(&[(&[], 0), (&[0], 1), (&[1], 2), (&[2], 3), (&[3], 4)]);
        let [small, large] = [4, 8].map(|bytes| Some(Shape::Buffer(bytes)));
        let shapes = [small, small, small, large, None, small];
        let mut pool = Vec::new();
        for _frame in 0..2 {
            assert_eq!(alias(&chain, &shapes, &mut pool), [Some(0), Some(1), Some(0), Some(2), None, None]);
            assert_eq!(pool.len(), 3);
        }
    }

    #[test]
    fn only_a_pass_with_a_hazard_waits() {
        let fork = passes(&[(&[], 0), (&[0], 1), (&[0], 2), (&[], 3), (&[1, 2], 4), (&[], 1)]);
        assert_eq!(barriers(&fork, &[None; 5]), [false, true, false, false, true, true]);
        // The fourth now writes where the two before it read.
        let shared = [Some(0), None, None, Some(0), None];
        assert_eq!(barriers(&fork, &shared), [false, true, false, true, false, true]);
    }
}
