//! Advice for the user when the GPU fails.

use ash::vk;
use gpu_allocator::AllocationError;

/// Returns what the user can do about an error that was caused by a lost device or by a lack of memory.
pub fn advice(error: &anyhow::Error) -> Option<&'static str> {
    const MEMORY: &str =
        "the GPU is out of memory: try a smaller --size or smaller assets, or close other programs";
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
}
