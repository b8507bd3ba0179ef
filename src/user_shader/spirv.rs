//! Checks a compiled stage against what every device offers, finds what it samples, and clears its variables.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Result, anyhow, bail, ensure};
use rspirv::{
    binary::Assemble,
    dr::{Instruction, Module, Operand},
    spirv::{Capability, Decoration, Op, StorageClass, Word},
};

/// The capabilities that need no optional feature of a device.
const CAPABILITIES: [Capability; 4] =
    [Capability::Shader, Capability::Matrix, Capability::ImageQuery, Capability::DerivativeControl];
/// Drivers inline every call, so a short source can be a huge program.
const MAX_INLINED_INSTRUCTIONS: u64 = 2_000_000;
const MAX_VARIABLE_COMPONENTS: u64 = 65_536;

pub struct Stage {
    pub words: Vec<u32>,
    /// The bindings that its code refers to.
    pub bindings: HashSet<u32>,
    pub uses_mips: bool,
}

pub fn finish(words: &[u32]) -> Result<Stage> {
    let mut module = rspirv::dr::load_words(words).map_err(|error| anyhow!("invalid SPIR-V: {error}"))?;
    for instruction in &module.capabilities {
        match instruction.operands[0].unwrap_capability() {
            capability if CAPABILITIES.contains(&capability) => {}
            Capability::Float64 => bail!("it uses `double` (Float64), which not every GPU has: use `float`"),
            capability => bail!("it needs the capability {capability:?}, which not every GPU has"),
        }
    }
    check_variables(&module)?;
    check_inlined_size(&module)?;
    let (bindings, uses_mips) = (used_bindings(&module), uses_mips(&module));
    clear_variables(&mut module);
    Ok(Stage { words: module.assemble(), bindings, uses_mips })
}

fn code(module: &Module) -> impl Iterator<Item = &Instruction> {
    module.functions.iter().flat_map(|function| function.all_inst_iter())
}

fn ids(instruction: &Instruction) -> impl Iterator<Item = Word> {
    instruction.operands.iter().filter_map(Operand::id_ref_any)
}

/// The bits of each 32-bit constant.
fn constants(module: &Module) -> HashMap<Word, u32> {
    let constants = module.types_global_values.iter().filter(|it| it.class.opcode == Op::Constant);
    constants
        .filter_map(|constant| match constant.operands[..] {
            [Operand::LiteralBit32(bits)] => Some((constant.result_id?, bits)),
            _ => None,
        })
        .collect()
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

/// Starts globals, arrays and structs at zero, and makes a function that ends without `return` give zero.
fn clear_variables(module: &mut Module) {
    let pointers = module.types_global_values.iter().filter(|it| it.class.opcode == Op::TypePointer);
    let pointees: HashMap<Word, Word> =
        pointers.filter_map(|it| Some((it.result_id?, ids(it).next()?))).collect();
    // glslang copies a constant array to a variable of this name to index it. Drivers must still see a constant.
    let is_copy =
        |name: &&Instruction| name.operands.get(1) == Some(&Operand::LiteralString("indexable".into()));
    let copies: HashSet<Word> = module.debug_names.iter().filter(is_copy).flat_map(ids).collect();

    let bound = module.header.as_ref().map_or(0, |header| header.bound);
    let mut zeros: BTreeMap<Word, Word> = BTreeMap::new();
    for instruction in module.all_inst_iter_mut() {
        let (Some(of), Some(id)) = (instruction.result_type, instruction.result_id) else { continue };
        let next = bound + zeros.len() as Word;
        let mut zero = |of: Word| Operand::IdRef(*zeros.entry(of).or_insert(next));
        match (instruction.class.opcode, &instruction.operands[..]) {
            (Op::Variable, [Operand::StorageClass(StorageClass::Private | StorageClass::Function)])
                if !copies.contains(&id) =>
            {
                instruction.operands.push(zero(pointees[&of]));
            }
            (Op::Undef, _) => {
                *instruction = Instruction::new(Op::CopyObject, Some(of), Some(id), vec![zero(of)])
            }
            _ => {}
        }
    }
    // A constant must come after its type, and before the variable that it initialises.
    let globals = &mut module.types_global_values;
    globals.extend(
        zeros.iter().map(|(&of, &id)| Instruction::new(Op::ConstantNull, Some(of), Some(id), vec![])),
    );
    globals.sort_by_key(|instruction| instruction.class.opcode == Op::Variable);
    module.header.iter_mut().for_each(|header| header.bound += zeros.len() as Word);
}
