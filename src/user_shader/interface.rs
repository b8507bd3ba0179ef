//! Gathers a shader's uniforms and inputs: those of its convention, of its ISF header, and of its code.

use std::fmt::Write;

use anyhow::Result;

use super::{
    Convention, DefaultSource, Input, MAX_INPUTS, Role, Uniform,
    block::{Block, Content, MAX_BLOCK_BYTES},
    isf::Header,
    rename::{OFFERED, VARIABLE},
    syntax::{
        program::{Program, Variable},
        token::Place,
        types::Type,
    },
};

type BuiltIn = (&'static str, Type, Content);

const PRIVATE: [BuiltIn; 4] = [
    ("vxrSize", Type::VEC2, Content::Size),
    ("vxrKeepsAlpha", Type::BOOL, Content::KeepsAlpha),
    ("vxrIsPanorama", Type::BOOL, Content::IsPanorama),
    ("vxrView", Type::MAT3, Content::View),
];
const SHADERTOY: [BuiltIn; 11] = [
    ("iResolution", Type::VEC3, Content::Size),
    ("iTime", Type::FLOAT, Content::Time),
    ("iGlobalTime", Type::FLOAT, Content::Time),
    ("iTimeDelta", Type::FLOAT, Content::TimeDelta),
    ("iFrame", Type::INT, Content::Frame),
    ("iFrameRate", Type::FLOAT, Content::FrameRate),
    // It is the first of the uniforms that a script can set.
    ("iMouse", Type::VEC4, Content::Uniform(0)),
    ("iDate", Type::VEC4, Content::Date(0)),
    ("iSampleRate", Type::FLOAT, Content::SampleRate),
    ("iChannelTime", Type::FLOAT.array(4), Content::Time),
    ("iChannelResolution", Type::VEC3.array(4), Content::ChannelSizes),
];
const ISF: [BuiltIn; 6] = [
    ("RENDERSIZE", Type::VEC2, Content::Size),
    ("TIME", Type::FLOAT, Content::Time),
    ("TIMEDELTA", Type::FLOAT, Content::TimeDelta),
    ("DATE", Type::VEC4, Content::Date(1)),
    ("FRAMEINDEX", Type::INT, Content::Frame),
    ("PASSINDEX", Type::INT, Content::Pass),
];
const TRANSITION: [BuiltIn; 2] =
    [("progress", Type::FLOAT, Content::Progress), ("ratio", Type::FLOAT, Content::Ratio)];
/// What GLSL Sandbox and glslCanvas fill in for a plain `main`, which declares these itself.
static AUTOMATIC: [BuiltIn; 4] = [
    ("time", Type::FLOAT, Content::Time),
    ("u_time", Type::FLOAT, Content::Time),
    ("resolution", Type::VEC2, Content::Size),
    ("u_resolution", Type::VEC2, Content::Size),
];

#[derive(Default)]
pub struct Interface {
    pub uniforms: Vec<Uniform>,
    pub inputs: Vec<Input>,
    pub block: Block,
    /// The inputs up to this index are the convention's own.
    offered_inputs: usize,
    /// The name and the type of each uniform so far.
    declared: Vec<(String, Type)>,
}

impl Interface {
    pub fn gather(
        convention: Convention,
        role: Role,
        header: &Header,
        stages: [&Program; 2],
    ) -> Result<Self> {
        let mut interface = Self::default();
        PRIVATE.iter().for_each(|&(name, of, content)| interface.block.push(name.into(), of, content));
        let in_code = || stages.iter().flat_map(|stage| &stage.uniforms);
        let (built_ins, inputs): (&[BuiltIn], _) = match convention {
            Convention::Shadertoy => (&SHADERTOY, channels(DefaultSource::Picture)),
            Convention::Sky => (&SHADERTOY, channels(DefaultSource::Nothing)),
            Convention::GlTransition => (
                &TRANSITION,
                vec![("from".into(), DefaultSource::Outgoing), ("to".into(), DefaultSource::Picture)],
            ),
            Convention::Isf if role == Role::Transition => (&[&ISF[..], &TRANSITION[..1]].concat(), vec![]),
            Convention::Isf => (&ISF, vec![]),
        };
        interface.offered_inputs = inputs.len();
        interface.inputs.extend(inputs.into_iter().map(|(name, default)| Input {
            name,
            default,
            is_used: false,
        }));

        for &(name, of, content) in built_ins {
            // The author may declare it again, even with another type, as in `uniform vec2 iResolution`.
            let again = in_code().find(|uniform| uniform.name == name);
            let of = again.map_or(of, |uniform| uniform.of);
            if let Content::Uniform(_) = content {
                let default = again.map_or(vec![0.0; of.components()], |uniform| uniform.default.clone());
                interface.uniforms.push(Uniform {
                    name: name.into(),
                    scalar: of.scalar,
                    default,
                    is_automatic: false,
                    labels: vec![],
                });
            }
            interface.offer(name, of, content);
        }
        for (variable, labels) in &header.uniforms {
            interface.add_uniform(variable, labels, None)?;
        }
        for (name, place, default) in &header.images {
            interface.add_input(name, place, default.clone())?;
        }
        for sampler in stages.iter().flat_map(|stage| &stage.samplers) {
            interface.add_input(&sampler.text, &sampler.place, DefaultSource::Nothing)?;
        }
        if convention == Convention::Isf {
            interface.describe_inputs();
        }
        let is_plain_main = convention == Convention::Shadertoy && stages[0].functions.contains_key("main");
        for variable in in_code() {
            let automatic =
                AUTOMATIC.iter().find(|&&(name, of, _)| name == variable.name && of == variable.of);
            let automatic =
                automatic.filter(|_| is_plain_main && variable.default.iter().all(|&value| value == 0.0));
            match interface.declared.iter().find(|(name, _)| *name == variable.name) {
                Some((name, of)) if *of != variable.of => {
                    return Err(variable.place.error(format!("`{name}` is already declared as a {of}")));
                }
                _ => interface.add_uniform(variable, &[], automatic.map(|built_in| &built_in.2))?,
            }
        }
        Ok(interface)
    }

    fn offer(&mut self, name: &str, of: Type, content: Content) {
        self.declared.push((name.into(), of));
        self.block.push(format!("{OFFERED}{name}"), of, content);
    }

    /// ISF hosts declare these for each image.
    fn describe_inputs(&mut self) {
        for index in 0..self.inputs.len() {
            let name = self.inputs[index].name.clone();
            self.offer(&format!("_{name}_imgRect"), Type::VEC4, Content::InputRectangle(index));
            self.offer(&format!("_{name}_imgSize"), Type::VEC2, Content::InputSize(index));
            self.offer(&format!("_{name}_flip"), Type::BOOL, Content::Zero);
        }
    }

    fn add_uniform(
        &mut self,
        variable: &Variable,
        labels: &[(String, f64)],
        automatic: Option<&'static Content>,
    ) -> Result<()> {
        let Variable { name, of, default, place, .. } = variable.clone();
        if self.declared.iter().any(|(known, _)| *known == name) {
            return Ok(());
        } else if self.inputs[self.offered_inputs..].iter().any(|input| input.name == name) {
            return Err(place.error(format!("`{name}` is already declared as an image")));
        }
        let (index, is_automatic) = (self.uniforms.len(), automatic.is_some());
        let content = automatic.map_or(Content::Uniform(index), |content| Content::UniformOr(index, content));
        self.block.push(format!("{VARIABLE}{name}"), of, content);
        self.declared.push((name.clone(), of));
        self.uniforms.push(Uniform {
            name,
            scalar: of.scalar,
            default,
            is_automatic,
            labels: labels.to_vec(),
        });
        if self.block.size() > MAX_BLOCK_BYTES {
            return Err(
                place.error(format!("the uniforms take more than the limit of {MAX_BLOCK_BYTES} bytes"))
            );
        }
        Ok(())
    }

    fn add_input(&mut self, name: &str, place: &Place, default: DefaultSource) -> Result<()> {
        if let Some((_, of)) = self.declared.iter().find(|(known, _)| known == name) {
            return Err(place.error(format!("`{name}` is already declared as a {of}")));
        } else if self.inputs.iter().all(|input| input.name != name) {
            self.inputs.push(Input { name: name.into(), default, is_used: false });
        }
        if self.inputs.len() > MAX_INPUTS {
            return Err(place.error(format!("`{name}` is one more than the limit of {MAX_INPUTS} images")));
        }
        Ok(())
    }

    pub fn declarations(&self) -> String {
        let mut text = self.block.declaration();
        for (index, Input { name, .. }) in self.inputs.iter().enumerate() {
            let prefix = if index < self.offered_inputs { OFFERED } else { VARIABLE };
            _ = writeln!(text, "layout(binding = {}) uniform sampler2D {prefix}{name};", 1 + index);
        }
        text
    }
}

fn channels(first: DefaultSource) -> Vec<(String, DefaultSource)> {
    let defaults = [first, DefaultSource::Nothing, DefaultSource::Nothing, DefaultSource::Nothing];
    defaults.into_iter().enumerate().map(|(index, default)| (format!("iChannel{index}"), default)).collect()
}
