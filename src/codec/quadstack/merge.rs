//! The bottom-up merge: moves the intervals that four sibling gstacks have in common up into their parent.

use std::ops::Range;

use super::{
    matching::{self, Match, Sequence},
    square::Square,
    tree::{Gstack, Interval},
};
use crate::constants::LAYERS_BLOCK_LEVEL;

/// A quadrant's index, its gstack and its square.
pub type Child = (usize, Gstack, Square);

/// One interval of the parent.
struct PlannedInterval {
    /// Whether this is a terminal interval that all children have. Otherwise it is a wildcard.
    is_common: bool,
    /// For each child, the range of its intervals that this one covers.
    spans: Vec<Range<usize>>,
}

/// Merges the children into the gstack of `square`. `height` is the volume's size along the stacking axis.
pub fn parent(mut children: Vec<Child>, square: Square, height: u16) -> Gstack {
    let label =
        |interval: &Interval| if let Interval::Terminal(label) = interval { Some(*label) } else { None };
    let sequences: Vec<Sequence> =
        children.iter().map(|child| child.1.intervals.iter().map(label).collect()).collect();
    // A full match can leave so many wildcards that it costs more than it saves. So it competes with a plan
    // that moves up only the common prefix and suffix.
    let plans = [(square.area() << 8).min(1 << 20), 0]
        .map(|max_states| plan_intervals(&matching::longest(&sequences, max_states), &sequences));
    let plan = plans.into_iter().min_by_key(|plan| overhead(plan, square)).expect("there are two");

    let mut tops = vec![0; (plan.len() - 1) * square.area()];
    for (planned, top) in plan.iter().zip(tops.chunks_mut(square.area())) {
        for ((_, child, quadrant), span) in children.iter().zip(&planned.spans).filter(|pair| pair.1.end > 0)
        {
            let child_tops = child.top(span.end - 1, *quadrant);
            for (index, column) in quadrant.columns().enumerate() {
                top[square.index(column)] = child_tops.map_or(height, |child_tops| child_tops[index]);
            }
        }
    }
    let mut interval = |planned: &PlannedInterval| {
        let mut gaps = Box::<[Option<Gstack>; 4]>::default();
        for ((index, child, quadrant), span) in
            children.iter_mut().zip(&planned.spans).filter(|pair| !pair.1.is_empty())
        {
            let mut intervals = child.intervals[span.clone()]
                .iter_mut()
                .map(|interval| std::mem::replace(interval, Interval::Terminal(0)));
            if planned.is_common {
                return intervals.next().expect("the span is not empty");
            }
            let tops = child.tops[span.start * quadrant.area()..(span.end - 1) * quadrant.area()].to_vec();
            gaps[*index] = Some(Gstack { intervals: intervals.collect(), tops });
        }
        Interval::Wildcard(gaps)
    };
    Gstack { intervals: plan.iter().map(&mut interval).collect(), tops }
}

/// Plans a terminal interval for each match, and a wildcard for each gap between matches.
fn plan_intervals(matches: &[Match], sequences: &[Sequence]) -> Vec<PlannedInterval> {
    let mut plan = Vec::new();
    let mut starts: Match = vec![0; sequences.len()];
    let ends: Match = sequences.iter().map(Vec::len).collect();
    for indices in matches.iter().chain([&ends]) {
        if *indices != starts {
            plan.push(PlannedInterval {
                is_common: false,
                spans: starts.iter().zip(indices).map(|(&start, &end)| start..end).collect(),
            });
        }
        if *indices != ends {
            plan.push(PlannedInterval {
                is_common: true,
                spans: indices.iter().map(|&index| index..index + 1).collect(),
            });
        }
        starts = indices.iter().map(|index| index + 1).collect();
    }
    plan
}

/// Estimates a plan's size in GPU words, without the heights that every plan stores.
fn overhead(plan: &[PlannedInterval], square: Square) -> usize {
    let blocks = (square.area() >> (2 * LAYERS_BLOCK_LEVEL + 2)).max(1);
    let in_child = |span: &Range<usize>| if span.is_empty() { 2 * blocks } else { 2 * span.len() };
    let words = |planned: &PlannedInterval| {
        if planned.is_common { 3 } else { 8 + planned.spans.iter().map(in_child).sum::<usize>() }
    };
    plan.iter().map(words).sum()
}
