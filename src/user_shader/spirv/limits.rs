//! Refuses a module that a device may not run, or that would exhaust a driver.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use rspirv::{
    dr::{Module, Operand},
    spirv::{Capability, Op, Word},
};

use super::query::{constants, ids};

/// The capabilities that need no optional feature of a device.
const CAPABILITIES: [Capability; 4] =
    [Capability::Shader, Capability::Matrix, Capability::ImageQuery, Capability::DerivativeControl];
/// Drivers inline every call, so a short source can be a huge program.
const MAX_INLINED_INSTRUCTIONS: u64 = 2_000_000;
/// Drivers recurse into branches. Each `else if` is one level more.
const MAX_BRANCH_DEPTH: usize = 512;
const MAX_VARIABLE_COMPONENTS: u64 = 65_536;

pub fn check(module: &Module) -> Result<()> {
    for instruction in &module.capabilities {
        match instruction.operands[0].unwrap_capability() {
            capability if CAPABILITIES.contains(&capability) => {}
            Capability::Float64 => bail!("it uses `double` (Float64), which not every GPU has: use `float`"),
            capability => bail!("it needs the capability {capability:?}, which not every GPU has"),
        }
    }
    check_variables(module)?;
    check_branches(module)?;
    check_inlined_size(module)
}

fn check_variables(module: &Module) -> Result<()> {
    let constants = constants(module);
    let mut sizes: HashMap<Word, u64> = HashMap::new();
    for instruction in &module.types_global_values {
        let parts = ids(instruction).filter_map(|id| sizes.get(&id)).sum::<u64>();
        let size = match (instruction.class.opcode, &instruction.operands[..]) {
            (Op::TypeFloat | Op::TypeInt | Op::TypeBool, _) => 1,
            (Op::TypeVector | Op::TypeMatrix, [_, Operand::LiteralBit32(count)]) => parts * u64::from(*count),
            (Op::TypeArray, [_, Operand::IdRef(length)]) => {
                parts * u64::from(*constants.get(length).unwrap_or(&1))
            }
            (Op::TypeStruct, _) => parts,
            _ => continue,
        };
        ensure!(
            size <= MAX_VARIABLE_COMPONENTS,
            "a variable is limited to {MAX_VARIABLE_COMPONENTS} components"
        );
        sizes.extend(instruction.result_id.map(|id| (id, size)));
    }
    Ok(())
}

fn check_branches(module: &Module) -> Result<()> {
    // The blocks in which the open branches and loops end.
    let mut merges = Vec::new();
    for instruction in module.all_inst_iter() {
        match instruction.class.opcode {
            Op::SelectionMerge | Op::LoopMerge => merges.extend(ids(instruction).next()),
            Op::Label => merges.retain(|&merge| Some(merge) != instruction.result_id),
            _ => continue,
        }
        ensure!(merges.len() <= MAX_BRANCH_DEPTH, "branches are nested more than {MAX_BRANCH_DEPTH} deep");
    }
    Ok(())
}

fn check_inlined_size(module: &Module) -> Result<()> {
    let mut callers: HashMap<Word, Vec<Word>> = HashMap::new();
    // For each function, its size so far and the number of its calls that are yet to be counted.
    let mut sizes: HashMap<Word, (u64, usize)> = HashMap::new();
    for (id, function) in module.functions.iter().filter_map(|function| Some((function.def_id()?, function)))
    {
        let calls = function.all_inst_iter().filter(|it| it.class.opcode == Op::FunctionCall);
        let callees: Vec<Word> = calls.filter_map(|call| ids(call).next()).collect();
        callees.iter().for_each(|&callee| callers.entry(callee).or_default().push(id));
        sizes.insert(id, (function.all_inst_iter().count() as u64, callees.len()));
    }
    let mut ready: Vec<_> = sizes.iter().filter(|(_, it)| it.1 == 0).map(|(&id, it)| (id, it.0)).collect();
    while let Some((id, size)) = ready.pop() {
        ensure!(
            size <= MAX_INLINED_INSTRUCTIONS,
            "with its calls inlined, it is longer than the limit of {MAX_INLINED_INSTRUCTIONS} instructions"
        );
        for caller in callers.remove(&id).unwrap_or_default() {
            let (total, calls) = sizes.entry(caller).or_default();
            (*total, *calls) = (*total + size, *calls - 1);
            ready.extend((*calls == 0).then_some((caller, *total)));
        }
    }
    Ok(())
}
