//! Specialising SPIR-V: fixing its specialisation constants, and removing the calls that they make
//! unreachable.
//!
//! Drivers inline every call first, and only then remove dead branches. Every ray can reach four kinds of
//! geometry, so the inlining alone would take seconds. SwiftShader takes minutes over a shader whose
//! constants it has to fix itself.

use rspirv::{
    dr::{Function, Instruction, Module, Operand},
    spirv::{Decoration, Op, Word},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::reflect::decoration;

/// The ids whose values are known at compile time, with those values. `true` is 1.
type KnownValues = FxHashMap<Word, u32>;

/// `constants` pairs specialisation ids with their values. A constant that is not listed keeps its default.
pub fn specialise(module: &mut Module, constants: &[(u32, u32)]) {
    freeze(module, constants);
    let mut known = KnownValues::default();
    module.types_global_values.iter().for_each(|instruction| fold_constant(instruction, &mut known));
    let void = module
        .types_global_values
        .iter()
        .find(|instruction| instruction.class.opcode == Op::TypeVoid)
        .and_then(|void| void.result_id);
    module.functions.iter_mut().for_each(|function| drop_dead_calls(function, &mut known, void));
}

/// Turns the specialisation constants into ordinary constants.
fn freeze(module: &mut Module, constants: &[(u32, u32)]) {
    let mut given = KnownValues::default();
    module.annotations.retain(|annotation| match decoration(annotation) {
        Some((id, Decoration::SpecId, spec_id)) => {
            given.extend(
                constants.iter().find(|constant| constant.0 == spec_id).map(|constant| (id, constant.1)),
            );
            false
        }
        _ => true,
    });
    for constant in &mut module.types_global_values {
        let value = constant.result_id.and_then(|id| given.get(&id).copied());
        let (op, operands) = match (constant.class.opcode, value) {
            (Op::SpecConstant, Some(value)) => (Op::Constant, vec![Operand::LiteralBit32(value)]),
            (Op::SpecConstant, None) => (Op::Constant, constant.operands.clone()),
            (Op::SpecConstantTrue | Op::SpecConstantFalse, Some(1..)) | (Op::SpecConstantTrue, None) => {
                (Op::ConstantTrue, Vec::new())
            }
            (Op::SpecConstantTrue | Op::SpecConstantFalse, _) => (Op::ConstantFalse, Vec::new()),
            _ => continue,
        };
        *constant = Instruction::new(op, constant.result_type, constant.result_id, operands);
    }
}

/// Removes the calls in unreachable blocks, by conditional constant propagation. In SPIR-V a block comes
/// after its predecessors, except across a loop's back edge, so one pass over the blocks is enough.
fn drop_dead_calls(function: &mut Function, known: &mut KnownValues, void: Option<Word>) {
    let mut edges = FxHashSet::default();
    let mut reached = FxHashSet::default();
    let mut seen = FxHashSet::default();
    reached.extend(function.blocks.first().and_then(|block| block.label_id()));
    for block in &mut function.blocks {
        let label = block.label_id().unwrap_or_default();
        if !reached.contains(&label) {
            let is_call = |instruction: &Instruction| instruction.class.opcode == Op::FunctionCall;
            block.instructions.retain(|instruction| !is_call(instruction) || instruction.result_type != void);
            for call in block.instructions.iter_mut().filter(|instruction| is_call(instruction)) {
                *call = Instruction::new(Op::Undef, call.result_type, call.result_id, Vec::new());
            }
        }
        for instruction in block.instructions.iter().filter(|_| reached.contains(&label)).collect::<Vec<_>>()
        {
            let ids: Vec<Word> = instruction.operands.iter().filter_map(Operand::id_ref_any).collect();
            let targets = match (instruction.class.opcode, ids.first().and_then(|id| known.get(id))) {
                (Op::Branch, _) => &ids[..],
                (Op::BranchConditional, Some(&condition)) => &ids[1 + usize::from(condition == 0)..][..1],
                (Op::BranchConditional | Op::Switch, _) => &ids[1..],
                // A short-circuit `&&` or `||` ends in a phi. Its value is known if all its live inputs
                // agree.
                (Op::Phi, _) => {
                    let live = ids
                        .as_chunks()
                        .0
                        .iter()
                        .filter(|&&[_, from]| edges.contains(&(from, label)) || !seen.contains(&from));
                    let value =
                        live.map(|[value, _]| known.get(value).copied()).reduce(|a, b| a.filter(|_| a == b));
                    known.extend(instruction.result_id.zip(value.flatten()));
                    &[]
                }
                _ => {
                    fold_constant(instruction, known);
                    &[]
                }
            };
            edges.extend(targets.iter().map(|&target| (label, target)));
            reached.extend(targets);
        }
        seen.insert(label);
    }
}

/// Adds the instruction's result to `known`, if it can be worked out from known operands.
fn fold_constant(instruction: &Instruction, known: &mut KnownValues) {
    let (op, operands) = match &instruction.operands[..] {
        [Operand::LiteralSpecConstantOpInteger(op), rest @ ..] => (*op, rest),
        all => (instruction.class.opcode, all),
    };
    let operand = |index: usize| known.get(&operands.get(index)?.id_ref_any()?).copied();
    let value = match (op, operand(0), operand(1)) {
        (Op::Constant, ..) => {
            if let [Operand::LiteralBit32(value)] = operands {
                Some(*value)
            } else {
                None
            }
        }
        (Op::ConstantTrue, ..)
        | (Op::LogicalNot, Some(0), _)
        | (Op::LogicalOr, Some(1), _)
        | (Op::LogicalOr, _, Some(1)) => Some(1),
        (Op::ConstantFalse, ..)
        | (Op::LogicalNot, Some(1), _)
        | (Op::LogicalAnd, Some(0), _)
        | (Op::LogicalAnd, _, Some(0)) => Some(0),
        (Op::LogicalAnd | Op::BitwiseAnd, Some(a), Some(b)) => Some(a & b),
        (Op::LogicalOr, Some(a), Some(b)) => Some(a | b),
        (Op::IEqual, Some(a), Some(b)) => Some((a == b).into()),
        (Op::INotEqual, Some(a), Some(b)) => Some((a != b).into()),
        (Op::ShiftRightLogical, Some(a), Some(b)) => a.checked_shr(b),
        _ => None,
    };
    known.extend(instruction.result_id.zip(value));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        constants::{KIND_FIELD, KIND_VOXELS, SPEC_KINDS},
        gpu::reflect::parse,
    };

    fn visibility(kinds: u32) -> Module {
        let mut module = parse(include_bytes!(concat!(env!("OUT_DIR"), "/visibility.spv"))).unwrap();
        specialise(&mut module, &[(SPEC_KINDS, kinds)]);
        module
    }

    /// Whether any call remains to the function whose name starts with `name`.
    fn calls(kinds: u32, name: &str) -> bool {
        let module = visibility(kinds);
        let named = module
            .debug_names
            .iter()
            .find(|annotation| matches!(&annotation.operands[1], Operand::LiteralString(own) if own.starts_with(name)));
        module.all_inst_iter().any(|call| {
            call.class.opcode == Op::FunctionCall && call.operands[0] == named.unwrap().operands[0]
        })
    }

    #[test]
    fn no_constant_is_left_for_the_driver_to_fix() {
        let open = [Op::SpecConstant, Op::SpecConstantTrue, Op::SpecConstantFalse];
        assert!(!visibility(1).all_inst_iter().any(|instruction| open.contains(&instruction.class.opcode)));
    }

    #[test]
    fn only_the_kinds_in_use_are_called() {
        assert!(calls(1 << KIND_VOXELS, "voxels_nearest") && !calls(1 << KIND_VOXELS, "field_nearest"));
        assert!(
            calls(1 << KIND_VOXELS | 1 << KIND_FIELD, "field_nearest")
                && !calls(1 << KIND_FIELD, "voxels_surface")
        );
    }
}
