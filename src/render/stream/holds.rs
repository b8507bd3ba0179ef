//! What each instance shows in the player while its frame is late.

use std::collections::VecDeque;

use super::page::Need;

/// How many of an instance's missed frames are remembered.
const MAX_MISSED: usize = 1024;

/// A frame, with what it needs. An empty frame needs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cue {
    pub frame: usize,
    pub need: Option<Need>,
}

/// How much of what a frame needs has been loaded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Readiness {
    Missing,
    /// It can be drawn, but its glowing voxels would light nothing.
    Unlit,
    Ready,
}

impl Readiness {
    pub fn is_ready(self) -> bool {
        self == Self::Ready
    }
}

#[derive(Default)]
pub struct Holds {
    by_actor: Vec<Hold>,
    /// Counts the pictures.
    picture: u64,
}

#[derive(Default)]
struct Hold {
    /// The last picture that the actor was in.
    picture: u64,
    shown: Option<Cue>,
    /// The frames that were due since `shown` was, oldest first.
    missed: VecDeque<Cue>,
}

impl Holds {
    /// A picture can show several scenes: one for each sample, and twice as many in a transition.
    pub fn begin_picture(&mut self) {
        self.picture += 1;
    }

    /// Takes each actor with the frame that is due, and returns the frame that it shows, or `None` to hide it.
    /// `has_news` tells whether anything has been loaded since the last picture, and `fit` whether frames fit together.
    pub fn choose(
        &mut self,
        due: &[(usize, Cue)],
        readiness: impl Fn(Cue) -> Readiness,
        has_news: bool,
        fit: impl Fn(&[Option<Cue>]) -> bool,
    ) -> Vec<Option<Cue>> {
        self.enter(due);
        let is_ready = |cue: &Cue| readiness(*cue).is_ready();
        let is_drawable = |cue: &Cue| readiness(*cue) > Readiness::Missing;
        let last = |&(actor, _): &(usize, Cue)| self.by_actor[actor].shown.filter(is_drawable);
        let best = |entry @ &(actor, cue): &(usize, Cue)| {
            // Where decoding is slower than playback, every page comes too late. Showing it keeps the animation moving.
            let overdue = || self.by_actor[actor].missed.iter().copied().rfind(is_ready);
            Some(cue)
                .filter(is_ready)
                .or_else(|| has_news.then(overdue).flatten())
                .or_else(|| last(entry))
                .or_else(|| Some(cue).filter(is_drawable))
        };
        let mut chosen: Vec<_> = due.iter().map(best).collect();
        if !fit(&chosen) {
            chosen = due.iter().map(last).collect();
        }
        for (&(actor, cue), &shown) in due.iter().zip(&chosen) {
            self.by_actor[actor].record(cue, shown);
        }
        chosen
    }

    /// An actor that was not in the last picture has nothing to hold.
    fn enter(&mut self, due: &[(usize, Cue)]) {
        for &(actor, _) in due {
            if actor >= self.by_actor.len() {
                self.by_actor.resize_with(actor + 1, Hold::default);
            }
            let hold = &mut self.by_actor[actor];
            if hold.picture + 1 < self.picture {
                *hold = Hold::default();
            }
            hold.picture = self.picture;
        }
    }
}

impl Hold {
    fn record(&mut self, due: Cue, shown: Option<Cue>) {
        if shown == Some(due) {
            self.missed.clear();
        } else {
            if shown != self.shown
                && let Some(index) = self.missed.iter().rposition(|&cue| Some(cue) == shown)
            {
                self.missed.drain(..=index);
            }
            if self.missed.back() != Some(&due) {
                self.missed.push_back(due);
            }
            if self.missed.len() > MAX_MISSED {
                self.missed.pop_front();
            }
        }
        self.shown = shown;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives each of the first actors its frame, and returns those that they show. At most `room` frames fit.
    fn show(holds: &mut Holds, due: &[usize], loaded: &[usize], room: usize) -> Vec<Option<usize>> {
        let due = Vec::from_iter(due.iter().map(|&frame| Cue { frame, need: None }).enumerate());
        let readiness =
            |cue: Cue| if loaded.contains(&cue.frame) { Readiness::Ready } else { Readiness::Missing };
        let fit = |cues: &[Option<Cue>]| cues.chunk_by(PartialEq::eq).count() <= room;
        holds.begin_picture();
        holds.choose(&due, readiness, true, fit).into_iter().map(|cue| Some(cue?.frame)).collect()
    }

    #[test]
    fn a_late_instance_holds_its_own_last_frame_while_others_go_on() {
        let holds = &mut Holds::default();
        assert_eq!(show(holds, &[3, 10], &[3, 10], 9), [Some(3), Some(10)]);
        assert_eq!(show(holds, &[4, 11], &[3, 10, 11], 9), [Some(3), Some(11)]);
        assert_eq!(show(holds, &[12, 13], &[3, 11, 13], 9), [Some(3), Some(13)]);
        // Its clock has run on meanwhile.
        assert_eq!(show(holds, &[14, 13], &[3, 4, 12, 13, 14], 9), [Some(14), Some(13)]);
    }

    #[test]
    fn an_instance_that_enters_is_hidden_until_it_has_a_frame() {
        let holds = &mut Holds::default();
        assert_eq!(show(holds, &[0, 5], &[0], 9), [Some(0), None]);
        assert_eq!(show(holds, &[0, 5], &[0, 5], 9), [Some(0), Some(5)]);
        show(holds, &[0], &[0, 5], 9);
        assert_eq!(show(holds, &[0, 6], &[0, 5], 9), [Some(0), None]);
    }

    #[test]
    fn frames_that_all_come_too_late_are_shown_in_order() {
        let holds = &mut Holds::default();
        let arrivals: [&[usize]; 6] = [&[0], &[0], &[0], &[0, 2], &[1, 2], &[2, 3, 4]];
        let shown =
            arrivals.iter().enumerate().map(|(due, loaded)| show(holds, &[due], loaded, 9)[0].unwrap());
        assert_eq!(Vec::from_iter(shown), [0, 0, 0, 2, 2, 4]);
    }

    #[test]
    fn none_goes_on_if_that_would_take_the_room_of_a_held_frame() {
        let holds = &mut Holds::default();
        show(holds, &[0, 0], &[0], 1);
        assert_eq!(show(holds, &[1, 2], &[0, 1], 1), [Some(0); 2]);
        assert_eq!(show(holds, &[1, 1], &[0, 1], 1), [Some(1); 2]);
    }
}
