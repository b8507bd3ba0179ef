//! The neighbours of a node that the decoder knows before it. They are the contexts of everything in that node.

use crate::codec::hyper::level::{Level, Node};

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
    pub fn nodes<'a>(&self, level: &'a Level) -> [Node<'a>; 8] {
        self.ids.map(|id| id.map_or(Node::EMPTY, |id| level.node(id)))
    }

    /// The neighbours of the child in `slot`. `nodes` are this place's neighbours, `mask` is its node's, and `children`
    /// has the ids of that node's earlier children, by slot.
    pub fn of_child(&self, nodes: &[Node; 8], mask: u64, children: &[u32; Node::SLOTS], slot: u32) -> Self {
        let mut child = Self::of_root(nodes[0].item(slot));
        for axes in 1..8 {
            // A step back from the first slot on an axis leads to the last slot of a neighbour.
            let (mut other, mut crossed) = (slot, 0);
            for (axis, stride) in
                Node::STRIDES.into_iter().enumerate().filter(|(axis, _)| axes >> axis & 1 == 1)
            {
                let is_first = (slot / stride).is_multiple_of(4);
                other = if is_first { other + 3 * stride } else { other - stride };
                crossed |= usize::from(is_first) << axis;
            }
            child.ids[axes] = match crossed {
                0 => (mask >> other & 1 == 1).then(|| children[other as usize]),
                _ => nodes[crossed].item(other),
            };
        }
        for (axis, stride) in Node::STRIDES.into_iter().enumerate() {
            let is_last = slot / stride % 4 == 3;
            child.ahead |=
                if is_last { self.ahead >> axis & 1 } else { (mask >> (slot + stride)) as u32 & 1 } << axis;
        }
        child
    }
}
