//! Explanations and advice for the user when the GPU fails.

use std::{cell::RefCell, collections::BTreeSet};

use ash::vk;
use gpu_allocator::AllocationError;

/// The names of the users' shaders in the last two frames that were submitted, which is all that can be in flight. A
/// driver resets the GPU when a shader runs for too long, and does not say which one it was.
#[derive(Default)]
pub struct Suspects(RefCell<[Vec<String>; 2]>);

#[derive(Debug, thiserror::Error)]
#[error("the GPU was reset while it ran {0}")]
struct LostInShader(String);

impl Suspects {
    /// Notes the shaders of a frame that is about to be submitted.
    pub fn push(&self, names: Vec<String>) {
        let mut frames = self.0.borrow_mut();
        frames.reverse();
        frames[0] = names;
    }

    pub(super) fn explain(&self, error: vk::Result) -> anyhow::Error {
        let frames = self.0.borrow();
        let names = Vec::from_iter(frames.iter().flatten().map(String::as_str).collect::<BTreeSet<_>>());
        if error == vk::Result::ERROR_DEVICE_LOST && !names.is_empty() {
            anyhow::Error::new(error).context(LostInShader(names.join(" or ")))
        } else {
            anyhow::Error::new(error).context("the GPU failed")
        }
    }
}

/// Returns what the user can do about an error that was caused by a lost device or by a lack of memory.
pub fn advice(error: &anyhow::Error) -> Option<&'static str> {
    const MEMORY: &str =
        "the GPU is out of memory: try a smaller --size or smaller assets, or close other programs";
    if error.is::<LostInShader>() {
        return Some("look for an endless loop in that shader; if it is only slow, try a smaller --size");
    }
    error.chain().find_map(|cause| match (cause.downcast_ref(), cause.downcast_ref()) {
        (Some(&vk::Result::ERROR_DEVICE_LOST), _) => {
            Some("the GPU was reset or removed: try a smaller --size, a lower --quality or a newer driver")
        }
        (Some(&(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY)), _)
        | (_, Some(AllocationError::OutOfMemory)) => Some(MEMORY),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_device_and_exhausted_memory_are_explained() {
        let explain = |error: anyhow::Error| advice(&error.context("the GPU failed")).unwrap_or_default();
        assert!(explain(vk::Result::ERROR_DEVICE_LOST.into()).contains("reset"));
        assert!(explain(AllocationError::OutOfMemory.into()).contains("out of memory"));
        assert_eq!(explain(vk::Result::ERROR_UNKNOWN.into()), "");
    }

    #[test]
    fn a_lost_device_is_blamed_on_the_shaders_in_flight() {
        let suspects = Suspects::default();
        let after = |names: &[&str]| {
            suspects.push(names.iter().map(|&name| name.into()).collect());
            suspects.explain(vk::Result::ERROR_DEVICE_LOST)
        };
        let lost = after(&["loop.glsl", "loop.glsl"]);
        assert_eq!(lost.to_string(), "the GPU was reset while it ran loop.glsl");
        assert!(advice(&lost.context("while rendering")).unwrap().contains("endless loop"));
        assert_eq!(suspects.explain(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY).to_string(), "the GPU failed");
        assert_eq!(after(&["crt.fs"]).to_string(), "the GPU was reset while it ran crt.fs or loop.glsl");
        assert_eq!(after(&[]).to_string(), "the GPU was reset while it ran crt.fs");
        assert_eq!(after(&[]).to_string(), "the GPU failed");
    }
}
