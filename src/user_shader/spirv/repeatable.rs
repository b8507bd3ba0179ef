//! Defines what Vulkan leaves undefined and WebGL does not, so that a shader gives the same picture each time.

use std::collections::{BTreeMap, HashMap, HashSet};

use rspirv::{
    dr::{Instruction, Module, Operand},
    spirv::{GLOp, Op, StorageClass, Word},
};

use super::query::{constants, ids};

/// Keeps each computed index within its array, matrix or vector.
pub fn clamp_indices(module: &mut Module) {
    let constants = constants(module);
    let type_of: HashMap<Word, Word> =
        module.all_inst_iter().filter_map(|it| it.result_id.zip(it.result_type)).collect();
    let types: HashMap<Word, &Instruction> =
        module.types_global_values.iter().filter_map(|it| Some((it.result_id?, it))).collect();
    let glsl = module.ext_inst_imports.first().and_then(|import| import.result_id);
    let (Some(header), Some(glsl)) = (&mut module.header, glsl) else { return };
    let mut new_id = || {
        header.bound += 1;
        header.bound - 1
    };
    let mut bounds: BTreeMap<(Word, u32), Word> = BTreeMap::new();

    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for mut instruction in std::mem::take(&mut block.instructions) {
            if let (Op::AccessChain, [base, indices @ ..]) =
                (instruction.class.opcode, &mut instruction.operands[..])
            {
                let mut part = ids(types[&type_of[&base.unwrap_id_ref()]]).next();
                for index in indices {
                    let Some(whole) = part.map(|part| types[&part]) else { break };
                    let (constant, of) =
                        (constants.get(&index.unwrap_id_ref()), type_of[&index.unwrap_id_ref()]);
                    let member = constant.filter(|_| whole.class.opcode == Op::TypeStruct);
                    part = ids(whole).nth(member.map_or(0, |&member| member as usize));
                    let count = match whole.operands[..] {
                        [_, Operand::LiteralBit32(count)] => Some(count),
                        [_, Operand::IdRef(length)] => constants.get(&length).copied(),
                        _ => None,
                    };
                    let Some(count) = count.filter(|_| constant.is_none()) else { continue };
                    let [low, high] =
                        [0, count - 1].map(|value| *bounds.entry((of, value)).or_insert_with(&mut new_id));
                    let clamp = Operand::LiteralExtInstInteger(GLOp::SClamp as u32);
                    let operands = vec![
                        Operand::IdRef(glsl),
                        clamp,
                        index.clone(),
                        Operand::IdRef(low),
                        Operand::IdRef(high),
                    ];
                    let clamped = new_id();
                    block.instructions.push(Instruction::new(Op::ExtInst, Some(of), Some(clamped), operands));
                    *index = Operand::IdRef(clamped);
                }
            }
            block.instructions.push(instruction);
        }
    }
    module.types_global_values.extend(bounds.into_iter().map(|((of, value), id)| {
        Instruction::new(Op::Constant, Some(of), Some(id), vec![Operand::LiteralBit32(value)])
    }));
}

/// Starts globals, arrays and structs at zero, and makes a function that ends without `return` give zero.
pub fn clear_variables(module: &mut Module) {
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
