//! The terminal intervals that several gstacks have in common: their longest common subsequence.
//!
//! The paper searches for it. Here it is dynamic programming, in time that grows with the product of their lengths.

/// Labels, with none for a wildcard, which matches nothing.
pub type Sequence = Vec<Option<u16>>;
/// The place of a common interval in each sequence.
pub type Match = Vec<usize>;

/// How many intervals they share at the bottom and at the top. These belong to a best matching.
fn common_ends(sequences: &[Sequence]) -> (usize, usize) {
    let shortest = sequences.iter().map(Vec::len).min().unwrap_or(0);
    let agree = |label: &dyn Fn(&Sequence) -> Option<u16>| {
        sequences.iter().all(|own| label(own).is_some() && label(own) == label(&sequences[0]))
    };
    let top = (0..shortest).take_while(|depth| agree(&|own| own[own.len() - 1 - depth])).count();
    ((0..shortest - top).take_while(|&place| agree(&|own| own[place])).count(), top)
}

/// Between the ends it finds nothing if its table would have more than `budget` entries.
pub fn longest(sequences: &[Sequence], budget: usize) -> Vec<Match> {
    let (bottom, top) = common_ends(sequences);
    let middle = |own: &Sequence| bottom..own.len() - top;
    let is_shared =
        |label: &Option<u16>| label.is_some() && sequences.iter().all(|own| own[middle(own)].contains(label));
    let mut matches: Vec<Match> = (0..bottom).map(|place| vec![place; sequences.len()]).collect();
    if sequences.iter().all(|own| middle(own).len().pow(2) <= budget) {
        let candidates: Vec<Vec<usize>> = sequences
            .iter()
            .map(|own| middle(own).filter(|&place| is_shared(&own[place])).collect())
            .collect();
        matches.extend(among(sequences, &candidates, budget));
    }
    matches.extend((1..=top).rev().map(|depth| sequences.iter().map(|own| own.len() - depth).collect()));
    matches
}

fn among(sequences: &[Sequence], candidates: &[Vec<usize>], budget: usize) -> Vec<Match> {
    // A state is how far each sequence has been read, as a number with a digit for each.
    let (mut strides, mut states) = (Vec::new(), 1usize);
    for places in candidates {
        strides.push(states);
        states = states.saturating_mul(places.len() + 1);
    }
    if states > budget {
        return Vec::new();
    }
    let heads = |state: usize| {
        candidates
            .iter()
            .zip(&strides)
            .map(move |(places, stride)| places.get(state / stride % (places.len() + 1)).copied())
    };
    let is_over = |state| heads(state).any(|head| head.is_none());
    let is_match = |state| {
        let mut labels = heads(state).zip(sequences).map(|(head, own)| own[head.unwrap_or(0)]);
        labels.next().is_some_and(|first| labels.all(|label| label == first))
    };
    let diagonal = strides.iter().sum::<usize>();
    let mut lengths = vec![0u16; states];
    let onwards = |lengths: &[u16], state: usize| {
        strides.iter().map(|stride| state + stride).max_by_key(|&next| lengths[next]).unwrap_or(state)
    };
    for state in (0..states).rev().filter(|&state| !is_over(state)) {
        lengths[state] =
            if is_match(state) { lengths[state + diagonal] + 1 } else { lengths[onwards(&lengths, state)] };
    }
    let (mut matches, mut state) = (Vec::new(), 0);
    while lengths[state] > 0 {
        if is_match(state) {
            matches.push(heads(state).flatten().collect());
            state += diagonal;
        } else {
            state = onwards(&lengths, state);
        }
    }
    matches
}
