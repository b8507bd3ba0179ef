//! Tells a file's convention from the functions that it defines, and gives the GLSL that goes around it.

use anyhow::{Result, bail};

use super::{Convention, Role, syntax::program::Program};

/// One way to write a fragment shader.
pub struct Style {
    pub convention: Convention,
    /// The function that the author defines.
    pub entry: &'static str,
    pub signature: &'static str,
    pub prelude: &'static str,
    pub epilogue: &'static str,
    roles: &'static [Role],
    description: &'static str,
}

const MAIN_EPILOGUE: &str = include_str!("../../shaders/user/main_epilogue.glsl");

/// Where a file fits several, the first that suits the role counts.
static STYLES: [Style; 5] = [
    Style {
        convention: Convention::Isf,
        entry: "main",
        signature: "void main()",
        prelude: include_str!("../../shaders/user/isf.glsl"),
        epilogue: MAIN_EPILOGUE,
        roles: &[Role::Effect, Role::Transition],
        description: "an ISF file",
    },
    Style {
        convention: Convention::GlTransition,
        entry: "transition",
        signature: "vec4 transition(vec2 uv)",
        prelude: include_str!("../../shaders/user/transition.glsl"),
        epilogue: include_str!("../../shaders/user/transition_epilogue.glsl"),
        roles: &[Role::Transition],
        description: "a transition",
    },
    Style {
        convention: Convention::Shadertoy,
        entry: "main",
        signature: "void main()",
        prelude: "",
        epilogue: MAIN_EPILOGUE,
        roles: &[Role::Effect],
        description: "an effect",
    },
    Style {
        convention: Convention::Shadertoy,
        entry: "mainImage",
        signature: "void mainImage(out vec4 color, in vec2 pixel)",
        prelude: "",
        epilogue: include_str!("../../shaders/user/shadertoy_epilogue.glsl"),
        roles: &[Role::Effect],
        description: "a Shadertoy effect",
    },
    Style {
        convention: Convention::Sky,
        entry: "sky",
        signature: "vec3 sky(vec3 direction)",
        prelude: include_str!("../../shaders/user/sky.glsl"),
        epilogue: include_str!("../../shaders/user/sky_epilogue.glsl"),
        roles: &[Role::Sky],
        description: "a sky",
    },
];

pub fn style_of(name: &str, program: &Program, has_isf_header: bool, role: Role) -> Result<&'static Style> {
    let fits = |style: &&Style| {
        program.functions.contains_key(style.entry) && (style.convention != Convention::Isf || has_isf_header)
    };
    if let Some(style) = STYLES.iter().filter(fits).find(|style| style.roles.contains(&role)) {
        return Ok(style);
    }
    let needed = match role {
        Role::Effect => "an effect needs `void mainImage(out vec4 color, in vec2 pixel)` or `void main()`",
        Role::Transition => {
            "a transition needs `vec4 transition(vec2 uv)`, or an ISF header and `void main()`"
        }
        Role::Sky => "a sky needs `vec3 sky(vec3 direction)`",
    };
    match STYLES.iter().find(fits) {
        Some(other) => {
            bail!("{}: this is {}, but {needed}", program.functions[other.entry], other.description)
        }
        None => bail!("{name}:1: {needed}, and this file defines no such function"),
    }
}
