//! Finds the terminal intervals that several gstacks have in common: the longest common subsequence of their
//! labels.
//!
//! The paper's Algorithm 1 is a brute-force search. This is dynamic programming, which takes time in
//! proportion to the product of the sequences' lengths.

/// The labels of a gstack's intervals, from the bottom up. A wildcard is `None`, and matches nothing.
pub type Sequence = Vec<Option<u16>>;
/// One common interval, as its index in each sequence.
pub type Match = Vec<usize>;

/// The lengths of the sequences' common prefix and common suffix. Both are always part of a longest match.
fn common_ends(sequences: &[Sequence]) -> (usize, usize) {
    let shortest = sequences.iter().map(Vec::len).min().unwrap_or(0);
    let agree = |label: &dyn Fn(&Sequence) -> Option<u16>| {
        sequences.iter().all(|sequence| label(sequence).is_some() && label(sequence) == label(&sequences[0]))
    };
    let top =
        (0..shortest).take_while(|depth| agree(&|sequence| sequence[sequence.len() - 1 - depth])).count();
    ((0..shortest - top).take_while(|&index| agree(&|sequence| sequence[index])).count(), top)
}

/// Returns the longest common subsequence. If that needs a table of more than `max_states` entries, it
/// returns only the common prefix and suffix.
pub fn longest(sequences: &[Sequence], max_states: usize) -> Vec<Match> {
    let (bottom, top) = common_ends(sequences);
    let middle = |sequence: &Sequence| bottom..sequence.len() - top;
    let is_shared = |label: &Option<u16>| {
        label.is_some() && sequences.iter().all(|sequence| sequence[middle(sequence)].contains(label))
    };
    let mut matches: Vec<Match> = (0..bottom).map(|index| vec![index; sequences.len()]).collect();
    if sequences.iter().all(|sequence| middle(sequence).len().pow(2) <= max_states) {
        let candidates: Vec<Vec<usize>> = sequences
            .iter()
            .map(|sequence| middle(sequence).filter(|&index| is_shared(&sequence[index])).collect())
            .collect();
        matches.extend(match_candidates(sequences, &candidates, max_states));
    }
    matches.extend(
        (1..=top).rev().map(|depth| sequences.iter().map(|sequence| sequence.len() - depth).collect()),
    );
    matches
}

/// The longest common subsequence of the `candidates`, which are the indices to consider in each sequence.
fn match_candidates(sequences: &[Sequence], candidates: &[Vec<usize>], max_states: usize) -> Vec<Match> {
    // A state is a cursor into each list of candidates, packed as the digits of one mixed-radix number.
    let (mut strides, mut states) = (Vec::new(), 1usize);
    for indices in candidates {
        strides.push(states);
        states = states.saturating_mul(indices.len() + 1);
    }
    if states > max_states {
        return Vec::new();
    }
    let heads = |state: usize| {
        candidates
            .iter()
            .zip(&strides)
            .map(move |(indices, stride)| indices.get(state / stride % (indices.len() + 1)).copied())
    };
    let is_exhausted = |state| heads(state).any(|head| head.is_none());
    let is_match = |state| {
        let mut labels = heads(state).zip(sequences).map(|(head, sequence)| sequence[head.unwrap_or(0)]);
        labels.next().is_some_and(|first| labels.all(|label| label == first))
    };
    let diagonal = strides.iter().sum::<usize>();
    // `lengths[state]` is the length of the longest common subsequence from that state on.
    let mut lengths = vec![0u16; states];
    let best_skip = |lengths: &[u16], state: usize| {
        strides.iter().map(|stride| state + stride).max_by_key(|&next| lengths[next]).unwrap_or(state)
    };
    for state in (0..states).rev().filter(|&state| !is_exhausted(state)) {
        lengths[state] =
            if is_match(state) { lengths[state + diagonal] + 1 } else { lengths[best_skip(&lengths, state)] };
    }
    let (mut matches, mut state) = (Vec::new(), 0);
    while lengths[state] > 0 {
        if is_match(state) {
            matches.push(heads(state).flatten().collect());
            state += diagonal;
        } else {
            state = best_skip(&lengths, state);
        }
    }
    matches
}
