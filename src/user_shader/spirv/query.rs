//! Looks things up in a module.

use std::collections::HashMap;

use rspirv::{
    dr::{Instruction, Module, Operand},
    spirv::{Op, Word},
};

/// The ids among an instruction's operands.
pub fn ids(instruction: &Instruction) -> impl Iterator<Item = Word> {
    instruction.operands.iter().filter_map(Operand::id_ref_any)
}

/// The bits of each 32-bit constant.
pub fn constants(module: &Module) -> HashMap<Word, u32> {
    let constants = module.types_global_values.iter().filter(|it| it.class.opcode == Op::Constant);
    constants
        .filter_map(|constant| match constant.operands[..] {
            [Operand::LiteralBit32(bits)] => Some((constant.result_id?, bits)),
            _ => None,
        })
        .collect()
}
