//! The neighbours of a node that the decoder knows before it. They are the contexts of everything in that node.

use crate::codec::{
    bits::flip_slot,
    hyper::{
        effort::Effort,
        level::{Level, Node},
    },
};

/// The entries of `Around::ids` that lie in this frame, and those of them that the models of quick effort look at.
const ALL_NEIGHBOURS: &[usize] = &[1, 2, 3, 4, 5, 6, 7];
const QUICK_NEIGHBOURS: &[usize] = &[1, 2, 4, 6];

/// The ids of the nodes of one height that lie around a place.
#[derive(Clone, Copy)]
pub struct Around {
    /// Entry 0 is the node at this place in the previous frame. Each other entry is one step back along the axes that
    /// are the set bits of its index. Slots are coded in rising order, so all those come earlier.
    pub ids: [Option<u32>; 8],
    /// A bit for each axis along which the next place may be occupied.
    pub ahead: u32,
}

impl Around {
    pub fn of_root(previous: Option<u32>) -> Self {
        Self { ids: std::array::from_fn(|index| previous.filter(|_| index == 0)), ahead: 0 }
    }

    /// The neighbours themselves. One that does not exist is empty.
    #[inline]
    pub fn nodes<'a>(&self, level: &'a Level) -> [Node<'a>; 8] {
        let mut nodes = [Node::EMPTY; 8];
        for (node, id) in nodes.iter_mut().zip(self.ids) {
            *node = id.map_or(Node::EMPTY, |id| level.node(id));
        }
        nodes
    }

    /// The neighbours of the child in `slot`. `nodes` are this place's neighbours, `mask` is its node's, and `children`
    /// has the ids of that node's earlier children, by slot.
    #[inline]
    pub fn of_child(
        &self,
        nodes: &[Node; 8],
        mask: u64,
        children: &[u32; Node::SLOTS],
        slot: u32,
        effort: Effort,
    ) -> Self {
        let mut child = Self::of_root(nodes[0].item(slot));
        // A step back from the first slot on an axis leads to the last slot of a neighbour.
        let (mut stepped, mut firsts) = (0, 0);
        for (axis, stride) in Node::STRIDES.into_iter().enumerate() {
            let place = slot / stride % 4;
            stepped |= (place + 3) % 4 * stride;
            firsts |= usize::from(place == 0) << axis;
            let is_next_occupied =
                if place == 3 { self.ahead >> axis } else { (mask >> (slot + stride)) as u32 } & 1;
            child.ahead |= is_next_occupied << axis;
        }
        for &axes in if effort == Effort::Quick { QUICK_NEIGHBOURS } else { ALL_NEIGHBOURS } {
            let fields = flip_slot(0, axes as u32);
            let other = stepped & fields | slot & !fields;
            child.ids[axes] = match axes & firsts {
                0 => (mask >> other & 1 == 1).then(|| children[other as usize]),
                crossed => nodes[crossed].item(other),
            };
        }
        child
    }
}
