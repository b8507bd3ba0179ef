//! Moving what four gstacks have in common up into their parent.

use std::ops::Range;

use super::{
    Gstack, Interval, Square,
    matching::{self, Match, Sequence},
};
use crate::constants::LAYERS_BLOCK_LEVEL;

/// A quadrant's number, its gstack and its columns.
pub type Child = (usize, Gstack, Square);

/// One of the parent's intervals: those that it stands for in each child.
struct Part {
    is_common: bool,
    spans: Vec<Range<usize>>,
}

pub fn parent(mut children: Vec<Child>, square: Square, height: u16) -> Gstack {
    let label =
        |interval: &Interval| if let Interval::Terminal(label) = interval { Some(*label) } else { None };
    let sequences: Vec<Sequence> =
        children.iter().map(|child| child.1.intervals.iter().map(label).collect()).collect();
    // Matches that leave many ragged gaps cost more than they save, and then only the ends move up.
    let plans = [(square.area() << 8).min(1 << 20), 0]
        .map(|budget| parts(&matching::longest(&sequences, budget), &sequences));
    let plan = plans.into_iter().min_by_key(|plan| overhead(plan, square)).expect("there are two");

    let mut tops = vec![0; (plan.len() - 1) * square.area()];
    for (part, top) in plan.iter().zip(tops.chunks_mut(square.area())) {
        for ((_, child, quadrant), span) in children.iter().zip(&part.spans).filter(|pair| pair.1.end > 0) {
            let own = child.top(span.end - 1, *quadrant);
            for (index, column) in quadrant.columns().enumerate() {
                top[square.index(column)] = own.map_or(height, |own| own[index]);
            }
        }
    }
    let mut interval = |part: &Part| {
        let mut gaps = Box::<[Option<Gstack>; 4]>::default();
        for ((index, child, quadrant), span) in
            children.iter_mut().zip(&part.spans).filter(|pair| !pair.1.is_empty())
        {
            let mut intervals = child.intervals[span.clone()]
                .iter_mut()
                .map(|own| std::mem::replace(own, Interval::Terminal(0)));
            if part.is_common {
                return intervals.next().expect("the span is not empty");
            }
            let tops = child.tops[span.start * quadrant.area()..(span.end - 1) * quadrant.area()].to_vec();
            gaps[*index] = Some(Gstack { intervals: intervals.collect(), tops });
        }
        Interval::Wildcard(gaps)
    };
    Gstack { intervals: plan.iter().map(&mut interval).collect(), tops }
}

fn parts(matches: &[Match], sequences: &[Sequence]) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut starts: Match = vec![0; sequences.len()];
    let ends: Match = sequences.iter().map(Vec::len).collect();
    for places in matches.iter().chain([&ends]) {
        if *places != starts {
            parts.push(Part {
                is_common: false,
                spans: starts.iter().zip(places).map(|(&start, &end)| start..end).collect(),
            });
        }
        if *places != ends {
            parts.push(Part {
                is_common: true,
                spans: places.iter().map(|&place| place..place + 1).collect(),
            });
        }
        starts = places.iter().map(|place| place + 1).collect();
    }
    parts
}

/// About the words that a plan takes, beside the heights that every plan has.
fn overhead(plan: &[Part], square: Square) -> usize {
    let blocks = (square.area() >> (2 * LAYERS_BLOCK_LEVEL + 2)).max(1);
    let in_child = |span: &Range<usize>| if span.is_empty() { 2 * blocks } else { 2 * span.len() };
    plan.iter()
        .map(|part| if part.is_common { 3 } else { 8 + part.spans.iter().map(in_child).sum::<usize>() })
        .sum()
}
