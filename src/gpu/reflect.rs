//! SPIR-V reflection: finding the resources and specialisation constants that a shader uses.
//!
//! Shaders name the resources of set 1 but give them no binding numbers, so that an included file can declare
//! resources of its own. The numbers are assigned here.

use anyhow::{Context, Result, anyhow};
use rspirv::{
    dr::{Instruction, Module, Operand},
    spirv::{Decoration, Op, Word},
};
use rustc_hash::FxHashSet;

use super::bindings::{ResourceKind, pass_bindings};

const PASS_SET: u32 = 1;

pub struct ShaderInterface {
    /// The resources of set 1 that the shader uses.
    pub variables: Vec<Variable>,
    /// The ids of the specialisation constants that the shader uses.
    pub constants: Vec<u32>,
}

/// One resource of set 1, with the binding number that it was assigned.
pub struct Variable {
    pub name: String,
    pub kind: ResourceKind,
    pub binding: u32,
    /// Whether the resource is an image that the shader only reads.
    pub is_input: bool,
    id: Word,
}

pub(super) fn parse(spirv: &[u8]) -> Result<Module> {
    let words = ash::util::read_spv(&mut std::io::Cursor::new(spirv))?;
    rspirv::dr::load_words(words).map_err(|error| anyhow!("invalid SPIR-V: {error}"))
}

impl ShaderInterface {
    pub(super) fn of(module: &Module) -> Result<Self> {
        let used = used_ids(module);
        let decorated = |wanted| {
            let annotations = module.annotations.iter().filter_map(decoration);
            annotations
                .filter(move |annotation| annotation.1 == wanted)
                .filter(|annotation| used.contains(&annotation.0))
        };
        let mut free: Vec<_> = pass_bindings().collect();
        let mut variables = Vec::new();
        for (id, ..) in decorated(Decoration::DescriptorSet).filter(|annotation| annotation.2 == PASS_SET) {
            let named = module.debug_names.iter().find(|name| name.operands[0] == Operand::IdRef(id));
            let name = named.context("a resource has no name")?.operands[1].unwrap_literal_string();
            let kind = kind_of(module, id).with_context(|| format!("{name} has no type"))?;
            let index = free.iter().position(|slot| slot.1 == kind);
            let (binding, _) = free.remove(index.with_context(|| format!("no binding is left for {name}"))?);
            let read_only = [Operand::IdRef(id), Decoration::NonWritable.into()];
            let is_input = module.annotations.iter().any(|annotation| annotation.operands == read_only);
            variables.push(Variable { name: name.into(), kind, binding, is_input, id });
        }
        Ok(Self {
            variables,
            constants: decorated(Decoration::SpecId).map(|annotation| annotation.2).collect(),
        })
    }

    /// Writes the variables' binding numbers into the module.
    pub(super) fn assign_bindings(&self, module: &mut Module) {
        for annotation in &mut module.annotations {
            if let Some((id, Decoration::Binding, _)) = decoration(annotation)
                && let Some(variable) = self.variables.iter().find(|variable| variable.id == id)
            {
                annotation.operands[2] = Operand::LiteralBit32(variable.binding);
            }
        }
    }
}

/// Returns the target, the kind and the value of a decoration whose only operand is a number.
pub(super) fn decoration(annotation: &Instruction) -> Option<(Word, Decoration, u32)> {
    match annotation.operands[..] {
        [Operand::IdRef(id), Operand::Decoration(kind), Operand::LiteralBit32(value)] => {
            Some((id, kind, value))
        }
        _ => None,
    }
}

/// Collects the ids that the functions refer to, directly or through a global such as a constant expression.
fn used_ids(module: &Module) -> FxHashSet<Word> {
    fn named(instruction: &Instruction) -> impl Iterator<Item = Word> {
        instruction.operands.iter().filter_map(Operand::id_ref_any)
    }
    let code = module.functions.iter().flat_map(|function| function.all_inst_iter());
    let mut used: FxHashSet<Word> = code.flat_map(named).collect();
    for global in module.types_global_values.iter().rev() {
        if global.result_id.is_some_and(|id| used.contains(&id)) {
            used.extend(named(global));
        }
    }
    used
}

fn kind_of(module: &Module, variable: Word) -> Option<ResourceKind> {
    let global = |id| module.types_global_values.iter().find(|global| global.result_id == Some(id));
    let pointer = global(global(variable)?.result_type?)?;
    let pointee = global(pointer.operands[1].id_ref_any()?)?;
    Some(if pointee.class.opcode == Op::TypeImage { ResourceKind::Image } else { ResourceKind::Storage })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constants::{SPEC_KINDS, SPEC_TRANSPARENT};

    #[test]
    fn it_finds_the_resources_and_only_the_constants_in_use() {
        let grade = parse(include_bytes!(concat!(env!("OUT_DIR"), "/grade.spv"))).unwrap();
        let ShaderInterface { variables, constants } = ShaderInterface::of(&grade).unwrap();
        let is_input =
            |name| variables.iter().find(|variable| variable.name == name).map(|variable| variable.is_input);
        assert_eq!(["radiance", "picture"].map(is_input), [Some(true), Some(false)]);
        let bindings: FxHashSet<u32> = variables.iter().map(|variable| variable.binding).collect();
        assert_eq!(bindings.len(), variables.len());
        assert!(constants.contains(&SPEC_TRANSPARENT) && !constants.contains(&SPEC_KINDS));
    }
}
