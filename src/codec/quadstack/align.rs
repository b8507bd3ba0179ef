//! Builds a leaf gstack by sequence alignment.
//!
//! It finds one sequence of intervals that contains the labels of each stack of a small square, in order: a
//! common supersequence. An interval is empty in the columns that have no run for it.

use super::tree::{Gstack, Interval};
use crate::geometry::Stack;

/// The limit on the size of the dynamic programming table. A larger alignment is too slow to be worth trying.
const MAX_TABLE_ENTRIES: usize = 1 << 18;
/// Scales the score of a match, which falls with the distance in height between the run and the slot.
const MATCH_SCORE: u32 = 4096;
/// The extra score for matching the first run to the first slot, or the last to the last. These are the
/// intervals that neighbouring gstacks most often have in common, so they can move up to the parent.
const END_BONUS: u32 = 4096;

/// An interval of the sequence that is being built, with the extent of the latest run that was matched to it.
#[derive(Clone, Copy)]
struct Slot {
    label: u16,
    bottom: u16,
    top: u16,
    /// Identifies the slot while its index changes, as other slots are inserted.
    id: usize,
}

/// Aligns the stacks into one gstack. Returns `None` if they differ too much.
pub fn gstack(stacks: &[Stack]) -> Option<Gstack> {
    let max_slots = 3 * stacks.iter().map(|stack| stack.0.len()).max()? + 8;
    let (mut slots, mut run_slots) = (Vec::new(), Vec::<Vec<usize>>::new());
    for (index, stack) in stacks.iter().enumerate() {
        let has_same_labels = index > 0
            && stack.0.iter().map(|run| run.label).eq(stacks[index - 1].0.iter().map(|run| run.label));
        run_slots.push(if has_same_labels {
            run_slots[index - 1].clone()
        } else {
            align_stack(&mut slots, stack)?
        });
        if slots.len() > max_slots {
            return None;
        }
    }
    let mut index_of_id = vec![0; slots.len()];
    slots.iter().enumerate().for_each(|(position, slot)| index_of_id[slot.id] = position);
    run_slots.iter_mut().flatten().for_each(|slot| *slot = index_of_id[*slot]);

    let mut tops = vec![0; slots.len() * stacks.len()];
    for (column, (stack, run_slots)) in stacks.iter().zip(&run_slots).enumerate() {
        assign_tops(&slots, stack, run_slots, |slot, top| tops[slot * stacks.len() + column] = top);
    }
    tops.truncate(tops.len() - stacks.len());
    Some(Gstack { intervals: slots.iter().map(|slot| Interval::Terminal(slot.label)).collect(), tops })
}

/// Matches each run of `stack` to a slot with its label and a similar height, and inserts new slots for the
/// runs that find none. Returns the id of each run's slot, or `None` if the alignment is too large.
fn align_stack(slots: &mut Vec<Slot>, stack: &Stack) -> Option<Vec<usize>> {
    let runs: Vec<Slot> = stack
        .spans()
        .map(|(label, cells)| Slot { label, bottom: cells.start, top: cells.end, id: 0 })
        .collect();
    let width = slots.len() + 1;
    if runs.len() * width > MAX_TABLE_ENTRIES {
        return None;
    }
    let score = |run: usize, slot: usize| {
        let (a, b) = (runs[run], slots[slot]);
        let distance = u32::from(a.bottom.abs_diff(b.bottom).min(a.top.abs_diff(b.top)));
        let ends = u32::from(run + slot == 0) + u32::from(run + 1 == runs.len() && slot + 1 == slots.len());
        (a.label == b.label).then(|| MATCH_SCORE / (distance + 4) + END_BONUS * ends + 1)
    };
    // `best[run * width + slot]` is the highest score for aligning the runs and the slots from those indices
    // on.
    let mut best = vec![0; (runs.len() + 1) * width];
    for run in (0..runs.len()).rev() {
        for slot in (0..slots.len()).rev() {
            let at = run * width + slot;
            best[at] = score(run, slot)
                .map_or(0, |score| score + best[at + width + 1])
                .max(best[at + 1])
                .max(best[at + width]);
        }
    }
    // Trace the best alignment back, and merge the runs into the slots along the way.
    let mut merged = Vec::new();
    let mut ids = Vec::new();
    let mut slot = 0;
    let mut count = slots.len();
    while let Some(&run) = runs.get(ids.len()) {
        let (at, has_slot) = (ids.len() * width + slot, slot < slots.len());
        let is_match =
            has_slot && score(ids.len(), slot).is_some_and(|score| best[at] == score + best[at + width + 1]);
        if !is_match
            && has_slot
            && best[at] == best[at + 1]
            && (best[at] > best[at + width] || slots[slot].bottom < run.bottom)
        {
            merged.push(slots[slot]);
            slot += 1;
        } else {
            ids.push(if is_match { slots[slot].id } else { count });
            merged.push(Slot { id: ids[ids.len() - 1], ..run });
            (slot, count) = (slot + usize::from(is_match), count + usize::from(!is_match));
        }
    }
    merged.extend(&slots[slot..]);
    *slots = merged;
    Some(ids)
}

/// Calls `set_top` with the top of every slot in one column. `run_slots` has the index of each run's slot.
///
/// A run is spread over any unmatched slots above its own that have its label. The empty slots between those
/// then lie near their heights in other columns, which keeps the heightfields smooth.
fn assign_tops(slots: &[Slot], stack: &Stack, run_slots: &[usize], mut set_top: impl FnMut(usize, u16)) {
    let (mut next, mut height) = (0, 0);
    for (index, run) in stack.0.iter().enumerate() {
        let free = run_slots[index]..run_slots.get(index + 1).copied().unwrap_or(slots.len());
        let last =
            free.rev().find(|&slot| slots[slot].label == run.label).expect("its own slot has its label");
        for (position, slot) in slots.iter().enumerate().take(last + 1).skip(next) {
            if slot.label == run.label {
                height = if position == last { run.top } else { slot.top.clamp(height, run.top) };
            }
            set_top(position, height);
        }
        next = last + 1;
    }
    (next..slots.len()).for_each(|slot| set_top(slot, height));
}
