//! Codes whether a child is a node that the decoder has already, and which one.

use anyhow::{Result, ensure};

use super::{around::Around, model::Model, range::RangeCoder};
use crate::codec::hyper::effort::Effort;

/// The outcomes other than a match with one of the five guesses, which are 0 to 4.
const BY_ID: u32 = 5;
const NEW: u32 = 6;

/// The model of the references to one level.
pub struct ReferenceModel {
    choices: Model<2>,
    ids: Model<1>,
    /// The outcomes of the last three references, in three bits each.
    history: u32,
    /// The id that was last referred to.
    last: Option<u32>,
}

impl ReferenceModel {
    pub fn new(effort: Effort) -> Self {
        Self { choices: Model::new(effort), ids: Model::new(effort), history: 0, last: None }
    }

    /// Codes the id `wanted`, which is below `count`, or `None` for a node that follows in full. An encoder can refuse
    /// to state an id outright, by `is_worth_an_id`, if the node itself costs less. Then the result is `None` too.
    pub fn code(
        &mut self,
        coder: &mut impl RangeCoder,
        around: &Around,
        count: usize,
        wanted: Option<u32>,
        is_worth_an_id: bool,
    ) -> Result<Option<u32>> {
        // Nodes are numbered as they are coded, so a copy of a run of them has consecutive ids.
        let successor = self.last.map(|id| id + 1).filter(|&id| (id as usize) < count);
        let guesses = [around.ids[0], around.ids[1], around.ids[2], around.ids[4], successor];
        let is_first = |index: usize| guesses[index].is_some() && !guesses[..index].contains(&guesses[index]);
        let distinct =
            (0..guesses.len()).fold(0, |distinct, index| distinct | u32::from(is_first(index)) << index);
        let mut choose = |outcome: u32, is_chosen: bool| {
            let contexts = [(self.history & 7) << 8 | distinct << 3 | outcome, self.history << 3 | outcome];
            self.choices.bit(coder, contexts, is_chosen)
        };
        let matched = (0..BY_ID)
            .find(|&index| distinct >> index & 1 == 1 && choose(index, guesses[index as usize] == wanted));
        let (outcome, id) = match matched {
            Some(index) => (index, guesses[index as usize]),
            None if count > 0 && choose(BY_ID, wanted.is_some() && is_worth_an_id) => {
                let id = self.ids.number(coder, [0], wanted.unwrap_or(0));
                ensure!((id as usize) < count, "a reference points past what has been defined");
                (BY_ID, Some(id))
            }
            None => (NEW, None),
        };
        self.history = (self.history & 0o77) << 3 | outcome;
        self.last = id.or(self.last);
        Ok(id)
    }
}
