//! The transitions that voxreel carries. They are compiled at run time, as a user's are.

macro_rules! transitions {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../shaders/transitions/", $name, ".glsl")))),*]
    };
}

/// The name and the source of each built-in transition.
pub const TRANSITIONS: [(&str, &str); 6] = transitions!("fade", "wipe", "iris", "push", "dissolve", "voxels");

/// Looks a built-in transition up in any letter case.
pub fn transition(name: &str) -> Option<(&'static str, &'static str)> {
    let name = if name.eq_ignore_ascii_case("voxel") { "voxels" } else { name };
    TRANSITIONS.into_iter().find(|known| known.0.eq_ignore_ascii_case(name))
}
