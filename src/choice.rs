//! Enums whose variants users choose by name, in flags and in scripts.

use strum::{EnumMessage, VariantArray};

/// An enum gets this by deriving strum's `VariantArray`, `IntoStaticStr` and `EnumMessage`.
/// The doc comment of a variant is its line in `--help`.
pub trait Choice: VariantArray + Into<&'static str> + EnumMessage + Copy {
    /// Every variant, in the order of their declaration.
    const ALL: &'static [Self] = Self::VARIANTS;

    /// The name that users type.
    fn name(self) -> &'static str {
        self.into()
    }

    /// Every variant with its name.
    fn by_name() -> impl Iterator<Item = (&'static str, Self)> {
        Self::ALL.iter().map(|&variant| (variant.name(), variant))
    }

    /// Finds a variant by its name, in any letter case.
    fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|variant| variant.name().eq_ignore_ascii_case(name))
    }
}

impl<T: VariantArray + Into<&'static str> + EnumMessage + Copy> Choice for T {}
