//! Overlaps masks in memory. Any two adjacent words are a mask, so a mask takes only one word if one of its
//! images begins with the word that the last mask ended with.
//!
//! The shortest such sequence is hard to find. This greedy search takes about 1.3 words for a mask.

use rustc_hash::FxHashMap;

use super::masks::{halves, images};

/// The search weighs no more than this many ways to go on, which keeps it linear.
const MAX_CHOICES: usize = 16;

/// Returns words in which an image of each of the masks occurs.
pub fn overlap(masks: &[u64]) -> Vec<u32> {
    let mut search = Search::new(masks);
    let mut words = Vec::new();
    for (index, &mask) in masks.iter().enumerate() {
        if std::mem::replace(&mut search.is_placed[index], true) {
            continue;
        }
        let open_ends = |&[first, second]: &[u32; 2]| {
            u32::from(search.can_follow(flip_z(first), index)) + u32::from(search.can_follow(second, index))
        };
        let mut chain =
            Vec::from_iter(images(mask).map(halves).into_iter().max_by_key(open_ends).into_iter().flatten());
        search.extend(&mut chain);
        // Mirroring a chain along z turns it round, so that it can grow at its other end.
        chain = chain.into_iter().rev().map(flip_z).collect();
        search.extend(&mut chain);
        words.extend(chain);
    }
    words
}

/// Swaps the two layers of half a mask.
fn flip_z(half: u32) -> u32 {
    half.rotate_left(16)
}

/// An image of a mask, in a linked list of those that have the same first word.
#[derive(Clone, Copy)]
struct Image {
    mask: usize,
    second_word: u32,
    next: Option<u32>,
}

struct Search {
    images: Vec<Image>,
    /// For each first word, the head of its list.
    heads: FxHashMap<u32, Option<u32>>,
    is_placed: Vec<bool>,
}

impl Search {
    fn new(masks: &[u64]) -> Self {
        let mut search =
            Self { images: Vec::new(), heads: FxHashMap::default(), is_placed: vec![false; masks.len()] };
        for (mask, &bits) in masks.iter().enumerate() {
            for [first_word, second_word] in images(bits).map(halves) {
                let next = search.heads.entry(first_word).or_default().replace(search.images.len() as u32);
                search.images.push(Image { mask, second_word, next });
            }
        }
        search
    }

    /// The images that begin with `word`, and whose masks are not placed yet.
    fn choices(&self, word: u32) -> impl Iterator<Item = Image> {
        let image = |index: Option<u32>| index.map(|index| self.images[index as usize]);
        let head = image(self.heads.get(&word).copied().flatten());
        std::iter::successors(head, move |last| image(last.next)).filter(|image| !self.is_placed[image.mask])
    }

    /// Whether any mask but `except` can follow `word`.
    fn can_follow(&self, word: u32, except: usize) -> bool {
        self.choices(word).any(|image| image.mask != except)
    }

    /// Appends masks for as long as any can follow, and prefers those after which another can.
    fn extend(&mut self, chain: &mut Vec<u32>) {
        while let Some(&last) = chain.last() {
            // Placed masks leave the head of the list, so that they are not passed over again and again.
            let Some(head) = self.heads.get_mut(&last) else { return };
            while let Some(image) = head.map(|index| self.images[index as usize])
                && self.is_placed[image.mask]
            {
                *head = image.next;
            }
            let is_open = |image: &Image| self.can_follow(image.second_word, image.mask);
            let open = self.choices(last).take(MAX_CHOICES).find(is_open);
            let Some(image) = open.or_else(|| self.choices(last).next()) else { return };
            self.is_placed[image.mask] = true;
            chain.push(image.second_word);
        }
    }
}
