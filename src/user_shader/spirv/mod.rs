//! Checks a compiled stage against what every device offers, finds what it samples, and makes it repeatable.

mod limits;
mod pointwise;
mod query;
mod repeatable;

use std::collections::HashSet;

use anyhow::{Result, anyhow};
use rspirv::{
    binary::Assemble,
    dr::{Instruction, Module, Operand},
    spirv::{Decoration, Op, Word},
};

use self::query::{constants, ids};

pub struct Stage {
    pub words: Vec<u32>,
    /// The bindings that its code refers to.
    pub bindings: HashSet<u32>,
    pub uses_mips: bool,
    /// Whether it samples nowhere but at its own pixel.
    pub is_pointwise: bool,
}

pub fn finish(words: &[u32]) -> Result<Stage> {
    let mut module = rspirv::dr::load_words(words).map_err(|error| anyhow!("invalid SPIR-V: {error}"))?;
    limits::check(&module)?;
    let (bindings, uses_mips) = (used_bindings(&module), uses_mips(&module));
    let is_pointwise = pointwise::is_pointwise(&module);
    repeatable::clamp_indices(&mut module);
    repeatable::clear_variables(&mut module);
    Ok(Stage { words: module.assemble(), bindings, uses_mips, is_pointwise })
}

fn code(module: &Module) -> impl Iterator<Item = &Instruction> {
    module.functions.iter().flat_map(|function| function.all_inst_iter())
}

/// glslang has already dropped the functions that are never called.
fn used_bindings(module: &Module) -> HashSet<u32> {
    let used: HashSet<Word> = code(module).flat_map(ids).collect();
    let binding = |annotation: &Instruction| match annotation.operands[..] {
        [Operand::IdRef(id), Operand::Decoration(Decoration::Binding), Operand::LiteralBit32(binding)] => {
            used.contains(&id).then_some(binding)
        }
        _ => None,
    };
    module.annotations.iter().filter_map(binding).collect()
}

fn uses_mips(module: &Module) -> bool {
    let constants = constants(module);
    let is_zero = |level: Option<Word>| level.and_then(|id| constants.get(&id)) == Some(&0);
    code(module).any(|instruction| match instruction.class.opcode {
        // The third is the level, or a gradient, which is a vector.
        Op::ImageSampleExplicitLod | Op::ImageSampleProjExplicitLod | Op::ImageFetch => {
            !is_zero(ids(instruction).nth(2))
        }
        Op::ImageQuerySizeLod => !is_zero(ids(instruction).nth(1)),
        Op::ImageSampleImplicitLod
        | Op::ImageSampleProjImplicitLod
        | Op::ImageQueryLod
        | Op::ImageQueryLevels => true,
        _ => false,
    })
}
