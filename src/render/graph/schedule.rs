//! Scheduling from the passes' reads and writes: which resources can share memory, and where barriers go.

use super::{pass::Pass, resource::ResourceDesc};

/// Assigns each transient resource that is used an index into `pool`, which grows as needed. Two resources
/// share an index if they have the same description and their lifetimes do not overlap.
pub fn alias(
    passes: &[Pass],
    descs: &[Option<ResourceDesc>],
    pool: &mut Vec<ResourceDesc>,
) -> Vec<Option<usize>> {
    let accesses = || {
        let numbered = passes.iter().enumerate();
        numbered.flat_map(|(index, pass)| pass.accesses.iter().map(move |access| (index, access.resource)))
    };
    let mut last_pass = vec![0; descs.len()];
    accesses().for_each(|(index, resource)| last_pass[resource] = index);

    let mut allocations = vec![None; descs.len()];
    let mut free_from = vec![0; pool.len()];
    for (index, resource) in accesses() {
        let (Some(desc), None) = (descs[resource], allocations[resource]) else { continue };
        let free =
            (0..pool.len()).find(|&allocation| pool[allocation] == desc && free_from[allocation] <= index);
        let allocation = free.unwrap_or_else(|| {
            pool.push(desc);
            free_from.push(0);
            pool.len() - 1
        });
        free_from[allocation] = last_pass[resource] + 1;
        allocations[resource] = Some(allocation);
    }
    allocations
}

/// Returns, for each pass, whether it needs a barrier before it. It does if it uses the same memory as a pass
/// since the last barrier, and either of the two writes to it.
pub fn barriers(passes: &[Pass], allocations: &[Option<usize>]) -> Vec<bool> {
    let memory = |resource: usize| allocations[resource].ok_or(resource);
    let mut pending = Vec::new();
    let needs_barrier = |pass: &Pass| {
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
    passes.iter().map(needs_barrier).collect()
}

#[cfg(test)]
mod tests {
    use glam::UVec2;

    use super::*;
    use crate::{gpu::Shader, render::graph::Image};

    /// Each pass is given by the resources that it reads, and the one that it writes.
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
        let [small, large] = [4, 8].map(|bytes| Some(ResourceDesc::Buffer(bytes)));
        let descs = [small, small, small, large, None, small];
        let mut pool = Vec::new();
        for _frame in 0..2 {
            assert_eq!(alias(&chain, &descs, &mut pool), [Some(0), Some(1), Some(0), Some(2), None, None]);
            assert_eq!(pool.len(), 3);
        }
    }

    #[test]
    fn only_a_pass_with_a_hazard_waits() {
        let fork = passes(&[(&[], 0), (&[0], 1), (&[0], 2), (&[], 3), (&[1, 2], 4), (&[], 1)]);
        assert_eq!(barriers(&fork, &[None; 5]), [false, true, false, false, true, true]);
        // With shared memory, the fourth pass writes where the two before it read.
        let shared = [Some(0), None, None, Some(0), None];
        assert_eq!(barriers(&fork, &shared), [false, true, false, true, false, true]);
    }
}
