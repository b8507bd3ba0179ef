//! Finds out whether a fragment shader samples only at its own pixel, as most colour effects and wipes do. Its
//! pictures then need no mip levels and no filtering, which are most of such a shader's cost.
//!
//! It follows each sample's coordinate back through variables and calls, and gives up at anything else.

use std::collections::HashMap;

use rspirv::{
    dr::{Function, Instruction, Module, Operand},
    spirv::{ImageOperands, Op, Word},
};

use super::query::{constants, ids};

/// The uniforms that hold the size of the image that is drawn.
const SIZES: [&str; 3] = ["vxrSize", "vxr_iResolution", "vxr_RENDERSIZE"];
/// The search gives up after this many steps, which also ends it in a circle.
const MAX_STEPS: u32 = 1000;

/// What the first two components of a value are known to be.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Pixel,
    Size,
    /// The pixel over the size.
    Uv,
}

pub fn is_pointwise(module: &Module) -> bool {
    let mut search = Search::new(module);
    let mut code = module.functions.iter().flat_map(Function::all_inst_iter);
    code.all(|instruction| match (instruction.class.opcode, &instruction.operands[..]) {
        (Op::ImageSampleImplicitLod, &[_, Operand::IdRef(at)]) => search.meaning(at) == Some(Meaning::Uv),
        (
            Op::ImageSampleExplicitLod,
            &[_, Operand::IdRef(at), Operand::ImageOperands(ImageOperands::LOD), Operand::IdRef(level)],
        ) => search.constants.get(&level) == Some(&0) && search.meaning(at) == Some(Meaning::Uv),
        _ => !instruction.class.opname.starts_with("Image"),
    })
}

struct Search<'a> {
    module: &'a Module,
    constants: HashMap<Word, u32>,
    definitions: HashMap<Word, &'a Instruction>,
    /// The instructions of the code that have an id among their operands.
    users: HashMap<Word, Vec<&'a Instruction>>,
    steps: u32,
}

impl<'a> Search<'a> {
    fn new(module: &'a Module) -> Self {
        let mut users: HashMap<Word, Vec<_>> = HashMap::new();
        for instruction in module.functions.iter().flat_map(Function::all_inst_iter) {
            ids(instruction).for_each(|id| users.entry(id).or_default().push(instruction));
        }
        let definitions = module.all_inst_iter().filter_map(|it| Some((it.result_id?, it))).collect();
        Self { module, constants: constants(module), definitions, users, steps: 0 }
    }

    /// The meaning of a value, or of what a pointer points to.
    fn meaning(&mut self, id: Word) -> Option<Meaning> {
        self.step()?;
        let definition = *self.definitions.get(&id)?;
        let operands: Vec<Word> = ids(definition).collect();
        match (definition.class.opcode, &operands[..]) {
            (Op::Load, &[pointer]) => self.meaning(pointer),
            (Op::VectorShuffle, &[vector, _]) => {
                let is_xy = definition.operands[2..] == [Operand::LiteralBit32(0), Operand::LiteralBit32(1)];
                self.meaning(vector).filter(|_| is_xy)
            }
            (Op::FDiv, &[pixel, size]) => (self.meaning(pixel)? == Meaning::Pixel
                && self.meaning(size)? == Meaning::Size)
                .then_some(Meaning::Uv),
            (Op::AccessChain, &[block, member]) => {
                let block_type = ids(self.definitions[&self.definitions[&block].result_type?]).next()?;
                let name = self.name(&[
                    Operand::IdRef(block_type),
                    Operand::LiteralBit32(*self.constants.get(&member)?),
                ])?;
                SIZES.contains(&name).then_some(Meaning::Size)
            }
            (Op::Variable, _) if self.name(&[Operand::IdRef(id)]) == Some("gl_FragCoord") => {
                Some(Meaning::Pixel)
            }
            (Op::Variable, _) => {
                let store = self.users(id, Op::Store).next().filter(|_| self.writes(id) == Some(1))?;
                self.meaning(ids(store).nth(1)?)
            }
            (Op::FunctionParameter, _) if self.writes(id) == Some(0) => {
                let (function, index) = self.module.functions.iter().find_map(|function| {
                    function.def_id().zip(function.parameters.iter().position(|it| it.result_id == Some(id)))
                })?;
                self.common_meaning(
                    self.users(function, Op::FunctionCall).filter_map(|call| ids(call).nth(1 + index)),
                )
            }
            (Op::FunctionCall, &[function, ..]) => {
                let returns =
                    self.function(function)?.all_inst_iter().filter(|it| it.class.opcode == Op::ReturnValue);
                self.common_meaning(returns.flat_map(ids))
            }
            _ => None,
        }
    }

    fn common_meaning(&mut self, mut values: impl Iterator<Item = Word>) -> Option<Meaning> {
        let first = self.meaning(values.next()?)?;
        values.all(|value| self.meaning(value) == Some(first)).then_some(first)
    }

    /// Counts the instructions that may write through a pointer.
    fn writes(&mut self, pointer: Word) -> Option<usize> {
        self.step()?;
        let users = self.users.get(&pointer).cloned().unwrap_or_default();
        let writes = users.into_iter().map(|user| match user.class.opcode {
            Op::Store => Some((ids(user).next() == Some(pointer)).into()),
            Op::AccessChain => self.writes(user.result_id?),
            Op::FunctionCall => {
                let index = ids(user).skip(1).position(|argument| argument == pointer)?;
                self.writes(self.function(ids(user).next()?)?.parameters[index].result_id?)
            }
            // `modf` and `frexp` write through an operand.
            Op::ExtInst => Some(1),
            _ => Some(0),
        });
        writes.sum()
    }

    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        (self.steps <= MAX_STEPS).then_some(())
    }

    fn users(&self, id: Word, op: Op) -> impl Iterator<Item = &'a Instruction> + use<'a> {
        self.users.get(&id).cloned().into_iter().flatten().filter(move |user| user.class.opcode == op)
    }

    fn function(&self, id: Word) -> Option<&'a Function> {
        self.module.functions.iter().find(|function| function.def_id() == Some(id))
    }

    /// The name of an id, or of a type's id and a member's index.
    fn name(&self, of: &[Operand]) -> Option<&'a str> {
        self.module.debug_names.iter().find_map(|name| match name.operands.split_last() {
            Some((Operand::LiteralString(name), named)) if named == of => Some(&**name),
            _ => None,
        })
    }
}
