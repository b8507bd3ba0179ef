//! Fitting a small square of stacks into one gstack, whose sequence holds each of theirs.

use super::{Gstack, Interval};
use crate::geometry::Stack;

/// Larger alignments take too long to be worth trying.
const MAX_TABLE: usize = 1 << 18;

/// An interval, and where its latest run lay.
#[derive(Clone, Copy)]
struct Slot {
    label: u16,
    bottom: u16,
    top: u16,
    /// Slots keep it while others are put between them.
    id: usize,
}

/// There is none if the stacks are too unlike.
pub fn gstack(stacks: &[Stack]) -> Option<Gstack> {
    let most_slots = 3 * stacks.iter().map(|stack| stack.0.len()).max()? + 8;
    let (mut slots, mut homes) = (Vec::new(), Vec::<Vec<usize>>::new());
    for (index, stack) in stacks.iter().enumerate() {
        let is_as_before = index > 0
            && stack.0.iter().map(|run| run.label).eq(stacks[index - 1].0.iter().map(|run| run.label));
        homes.push(if is_as_before { homes[index - 1].clone() } else { insert(&mut slots, stack)? });
        if slots.len() > most_slots {
            return None;
        }
    }
    let mut places = vec![0; slots.len()];
    slots.iter().enumerate().for_each(|(place, slot)| places[slot.id] = place);
    homes.iter_mut().flatten().for_each(|home| *home = places[*home]);

    let mut tops = vec![0; slots.len() * stacks.len()];
    for (column, (stack, homes)) in stacks.iter().zip(&homes).enumerate() {
        spread(&slots, stack, homes, |slot, top| tops[slot * stacks.len() + column] = top);
    }
    tops.truncate(tops.len() - stacks.len());
    Some(Gstack { intervals: slots.iter().map(|slot| Interval::Terminal(slot.label)).collect(), tops })
}

/// Finds a slot for each run, at about its height, and adds those that are missing. Returns their ids.
fn insert(slots: &mut Vec<Slot>, stack: &Stack) -> Option<Vec<usize>> {
    let runs: Vec<Slot> = stack
        .spans()
        .map(|(label, cells)| Slot { label, bottom: cells.start, top: cells.end, id: 0 })
        .collect();
    let width = slots.len() + 1;
    if runs.len() * width > MAX_TABLE {
        return None;
    }
    let worth = |run: usize, slot: usize| {
        let (a, b) = (runs[run], slots[slot]);
        let apart = u32::from(a.bottom.abs_diff(b.bottom).min(a.top.abs_diff(b.top)));
        // The two ends are what parents most often have in common.
        let ends = u32::from(run + slot == 0) + u32::from(run + 1 == runs.len() && slot + 1 == slots.len());
        (a.label == b.label).then(|| 4096 / (apart + 4) + 4096 * ends + 1)
    };
    // The best that the runs and the slots from each place on can score.
    let mut best = vec![0; (runs.len() + 1) * width];
    for run in (0..runs.len()).rev() {
        for slot in (0..slots.len()).rev() {
            let at = run * width + slot;
            best[at] = worth(run, slot)
                .map_or(0, |worth| worth + best[at + width + 1])
                .max(best[at + 1])
                .max(best[at + width]);
        }
    }
    let mut merged = Vec::new();
    let mut ids = Vec::new();
    let mut slot = 0;
    let mut count = slots.len();
    while let Some(&run) = runs.get(ids.len()) {
        let (at, is_left) = (ids.len() * width + slot, slot < slots.len());
        let is_match =
            is_left && worth(ids.len(), slot).is_some_and(|worth| best[at] == worth + best[at + width + 1]);
        if !is_match
            && is_left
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

/// Gives each slot its top in one column. A run also takes the free slots of its label, so that the empty ones
/// between them lie near where other columns have them, which keeps the heightfields flat.
fn spread(slots: &[Slot], stack: &Stack, homes: &[usize], mut set_top: impl FnMut(usize, u16)) {
    let (mut next, mut height) = (0, 0);
    for (index, run) in stack.0.iter().enumerate() {
        let free = homes[index]..homes.get(index + 1).copied().unwrap_or(slots.len());
        let last =
            free.rev().find(|&slot| slots[slot].label == run.label).expect("its own slot has its label");
        for (place, slot) in slots.iter().enumerate().take(last + 1).skip(next) {
            if slot.label == run.label {
                height = if place == last { run.top } else { slot.top.clamp(height, run.top) };
            }
            set_top(place, height);
        }
        next = last + 1;
    }
    (next..slots.len()).for_each(|slot| set_top(slot, height));
}
