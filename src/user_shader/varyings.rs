//! Connects the two stages. A varying becomes a plain global in each, and those that both have are packed into vectors.

use std::fmt::Write;

use anyhow::Result;

use super::{
    rename::{OFFERED, VARIABLE},
    syntax::{
        program::{Program, Variable},
        types::{Scalar, Type},
    },
};

/// Vulkan guarantees 16 vectors between the stages.
const MAX_VECTORS: usize = 16;
const COORDINATE: &str = "isf_FragNormCoord";
/// The varyings that need no declaration.
const BUILT_IN: [(&str, Type); 2] = [(COORDINATE, Type::VEC2), ("gl_TexCoord", Type::VEC4.array(2))];

/// GLSL for each stage.
#[derive(Default)]
pub struct Link {
    pub vertex: String,
    /// The statements that end the vertex shader.
    pub writes: String,
    pub fragment: String,
    vectors: usize,
    /// For smooth and for flat values, the vector that is being filled and its next component.
    open: [Option<(usize, usize)>; 2],
}

pub fn link(vertex: &Program, fragment: &Program) -> Result<Link> {
    let mut link = Link::default();
    let has_vertex_shader = !vertex.code.is_empty();
    for (name, of) in BUILT_IN {
        let global = format!("{OFFERED}{name}");
        let is_read = name == COORDINATE || fragment.mentions(name);
        _ = writeln!(link.vertex, "{of} {global} = {};", coordinate(of));
        if is_read {
            let value = if has_vertex_shader { link.pass(&global, of, false) } else { coordinate(of) };
            _ = writeln!(link.fragment, "{of} {global} = {value};");
        }
    }
    for Variable { name, of, .. } in distinct(&vertex.ins, &[]) {
        let is_position = ["pos", "vert"].iter().any(|part| name.to_lowercase().contains(part));
        let value = if is_position { "vxrCorner()" } else { "vec4(vxrUv(), 0, 1)" };
        _ = writeln!(link.vertex, "{of} {VARIABLE}{name} = {};", fill(*of, value));
    }
    let written = distinct(&vertex.varyings, &vertex.outs);
    for Variable { name, of, .. } in &written {
        _ = writeln!(link.vertex, "{of} {VARIABLE}{name};");
    }
    for Variable { name, of, place, is_flat, .. } in distinct(&fragment.varyings, &fragment.ins) {
        let global = format!("{VARIABLE}{name}");
        let value = match written.iter().find(|output| output.name == *name) {
            _ if !fragment.mentions(name) => continue,
            Some(output) if output.of.element() != of.element() || output.of.length < of.length => {
                return Err(
                    place.error(format!("`{name}` is a {of} here, but a {} in {}", output.of, output.place))
                );
            }
            Some(output) => link.pass(&global, *of, *is_flat || output.is_flat || of.scalar != Scalar::Float),
            None if *of == Type::VEC2 => coordinate(*of),
            None => fill(*of, "0"),
        };
        _ = writeln!(link.fragment, "{of} {global} = {value};");
        if link.vectors > MAX_VECTORS {
            let limit = 4 * MAX_VECTORS;
            return Err(
                place.error(format!("with `{name}`, the varyings pass the limit of {limit} components"))
            );
        }
    }
    link.fragment += &result(fragment)?;
    Ok(link)
}

/// Declares the fragment shader's output as a global, and names it for the epilogue.
fn result(fragment: &Program) -> Result<String> {
    match &fragment.outs[..] {
        [Variable { name, of: Type::VEC4, .. }] if fragment.mentions(name) => {
            Ok(format!("vec4 {VARIABLE}{name};\n#define vxrResult {VARIABLE}{name}\n"))
        }
        [] | [Variable { of: Type::VEC4, .. }] => Ok(format!("#define vxrResult {OFFERED}gl_FragColor\n")),
        [.., last] => Err(last.place.error("a shader can have only one output, a vec4")),
    }
}

/// Leaves out repeats, and declarations of the built-in coordinate.
fn distinct<'a>(some: &'a [Variable], more: &'a [Variable]) -> Vec<&'a Variable> {
    let mut kept: Vec<&Variable> = Vec::new();
    for variable in some.iter().chain(more) {
        let is_built_in = [COORDINATE, "vv_FragNormCoord"].contains(&&*variable.name);
        if !is_built_in && kept.iter().all(|known| known.name != variable.name) {
            kept.push(variable);
        }
    }
    kept
}

fn coordinate(of: Type) -> String {
    // The plain form is one that `spirv/pointwise.rs` can follow.
    if of == Type::VEC2 { "vxrUv()".into() } else { fill(of, "vec4(vxrUv(), 0, 1)") }
}

/// An expression of a type, each of whose elements is made from `value`.
fn fill(of: Type, value: &str) -> String {
    construct(of, |_| value.into())
}

fn construct(of: Type, mut arguments: impl FnMut(usize) -> String) -> String {
    let elements = (0..of.length.unwrap_or(1)).map(|index| format!("{}({})", of.element(), arguments(index)));
    let elements = elements.collect::<Vec<_>>().join(", ");
    if of.length.is_some() { format!("{of}({elements})") } else { elements }
}

impl Link {
    /// Writes a global in the vertex stage, and returns the expression that reads it in the fragment stage.
    fn pass(&mut self, global: &str, of: Type, is_flat: bool) -> String {
        let subscript =
            |is_needed: bool, index: usize| if is_needed { format!("[{index}]") } else { String::new() };
        construct(of, |element| {
            let components = (0..of.element().components()).map(|index| {
                let slot = self.next_slot(is_flat);
                let path = subscript(of.length.is_some(), element)
                    + &*subscript(of.columns > 1, index / of.rows)
                    + &*subscript(of.rows > 1, index % of.rows);
                _ = write!(self.writes, "{slot} = float({global}{path}); ");
                slot
            });
            components.collect::<Vec<_>>().join(", ")
        })
    }

    fn next_slot(&mut self, is_flat: bool) -> String {
        let open = &mut self.open[usize::from(is_flat)];
        let (vector, component) = open.filter(|&(_, component)| component < 4).unwrap_or((self.vectors, 0));
        *open = Some((vector, component + 1));
        if component == 0 {
            self.vectors += 1;
            let qualifiers =
                format!("layout(location = {vector}) {}", if is_flat { "flat" } else { "smooth" });
            _ = writeln!(self.vertex, "{qualifiers} out vec4 vxrVarying{vector};");
            _ = writeln!(self.fragment, "{qualifiers} in vec4 vxrVarying{vector};");
        }
        format!("vxrVarying{vector}[{component}]")
    }
}
