//! `.channel`, which chooses what a shader's input reads, and the sources that inputs have without it.

use std::{ops::Range, path::Path};

use rhai::{Dynamic, Map, NativeCallContext};

use super::Use;
use crate::{
    music::SoundTexture,
    scene::{Filter, Sampling, Source, Wrap},
    script::engine::{
        builder::DemoBuilder,
        error::{self, RhaiResult},
        value,
    },
    timeline::{Feed, PerShot},
    user_shader::{Convention, DefaultSource, Input, Role, UserShader},
};

/// The limit on the different pictures that a demo's shaders read.
const MAX_TEXTURES: usize = 1000;
const NOTHING: Feed = Feed::Fixed(Source::Nothing);
const FILTERS: [(&str, Filter); 3] =
    [("nearest", Filter::Nearest), ("linear", Filter::Linear), ("mipmap", Filter::Mipmap)];
const WRAPS: [(&str, Wrap); 2] = [("clamp", Wrap::Clamp), ("repeat", Wrap::Repeat)];

/// The arguments of `channel`.
pub struct ChannelRequest {
    /// A number or a name.
    pub input: Dynamic,
    pub source: Dynamic,
    pub options: Map,
}

/// What each input of a shader reads until the script says otherwise.
pub fn defaults(
    builder: &mut DemoBuilder,
    shader: &UserShader,
) -> RhaiResult<Vec<PerShot<(Feed, Sampling)>>> {
    let default = |input: &Input| {
        let feed = match &input.default {
            _ if !input.is_used => NOTHING,
            DefaultSource::Nothing => NOTHING,
            DefaultSource::Picture => Feed::Fixed(Source::Picture),
            DefaultSource::Outgoing => Feed::Fixed(Source::Outgoing),
            DefaultSource::Target(target) => Feed::Fixed(Source::Target(*target)),
            DefaultSource::File(path) => texture(builder, path)
                .map_err(|error| format!("{} imports {}: {error:#}", shader.name, input.name))?,
            DefaultSource::Wave(_) | DefaultSource::Spectrum(_) => sound(input),
        };
        let sampling = default_sampling(&feed, shader.convention);
        Ok((feed, sampling).into())
    };
    shader.inputs.iter().map(default).collect()
}

/// `shot` is the time that the source is limited to.
pub fn set(
    builder: &mut DemoBuilder,
    call: &NativeCallContext,
    target: Use,
    request: &ChannelRequest,
    shot: Option<Range<f64>>,
) -> RhaiResult<()> {
    let shader = target.tracks(&mut builder.demo.timeline).shader.clone();
    let index = find_input(&shader, &request.input)?;
    let feed = feed(builder, call, &shader.inputs[index], &request.source)?;
    if shader.role == Role::Sky
        && matches!(feed, Feed::Fixed(Source::Picture | Source::Depth | Source::Normal))
    {
        return Err(
            "a sky is drawn before the picture, so it cannot read that, its depth or its normals".into()
        );
    }
    let mut sampling = default_sampling(&feed, shader.convention);
    for (name, given) in &request.options {
        let choice = value::text(given, name);
        match error::choose("option", name, ["filter", "wrap"].map(|name| (name, name)))? {
            "filter" => sampling.filter = error::choose("filter", &choice?, FILTERS)?,
            _ => sampling.wrap = error::choose("wrap", &choice?, WRAPS)?,
        }
    }
    if shader.inputs[index].is_used {
        target.tracks(&mut builder.demo.timeline).inputs[index].set((feed, sampling), shot);
    }
    Ok(())
}

/// The indices of the inputs that `channel` counts. A transition's two shots are left out, unless they are channels.
pub fn numbered_inputs(shader: &UserShader) -> impl Iterator<Item = usize> {
    let hides_shots = shader.role == Role::Transition && shader.convention != Convention::Shadertoy;
    (0..shader.inputs.len()).filter(move |&index| match shader.inputs[index].default {
        DefaultSource::Target(_) => false,
        DefaultSource::Picture | DefaultSource::Outgoing => !hides_shots,
        _ => true,
    })
}

fn find_input(shader: &UserShader, given: &Dynamic) -> RhaiResult<usize> {
    let named = |name: &str| shader.inputs.iter().position(|input| input.name == name);
    let found = if given.is_string() {
        named(&given.to_string())
    } else {
        let number = value::finite(given).filter(|number| number.fract() == 0.0 && *number >= 0.0);
        let number = number.ok_or_else(|| value::mismatch("channel", "an input's number or name", given))?;
        named(&format!("iChannel{number}")).or_else(|| numbered_inputs(shader).nth(number as usize))
    };
    let Some(index) = found else {
        let names = numbered_inputs(shader).map(|index| &shader.inputs[index].name);
        let known: Vec<_> = names.enumerate().map(|(number, name)| format!("{name} ({number})")).collect();
        let known = if known.is_empty() { "none that a script can change".into() } else { known.join(", ") };
        return Err(format!("{} has no input {given:?}; it has {known}", shader.name).into());
    };
    if let Input { name, default: DefaultSource::Target(_), .. } = &shader.inputs[index] {
        return Err(
            format!("{name} is what a pass of {} draws, so a script cannot change it", shader.name).into()
        );
    }
    Ok(index)
}

fn feed(
    builder: &mut DemoBuilder,
    call: &NativeCallContext,
    input: &Input,
    source: &Dynamic,
) -> RhaiResult<Feed> {
    const SOURCES: &str = "\"picture\", \"depth\", \"normal\", \"music\" or the path of a picture";
    let name = value::text(source, &input.name).map_err(|_| value::mismatch(&input.name, SOURCES, source))?;
    Ok(match &*name.to_lowercase() {
        "picture" => Feed::Fixed(Source::Picture),
        "depth" => Feed::Fixed(Source::Depth),
        "normal" => Feed::Fixed(Source::Normal),
        "music" => sound(input),
        _ => {
            let path = builder.file(call, &name);
            if builder.is_unknown_word(&name, &path) {
                return Err(value::mismatch(&input.name, SOURCES, source));
            }
            // A picture that the code never reads must be valid too, but the renderer need not have it.
            let feed = if input.is_used {
                texture(builder, &path)
            } else {
                builder.context.texture(&path).map(|_| NOTHING)
            };
            feed.map_err(error::from_anyhow)?
        }
    })
}

/// The music, in the form that an input is declared with.
fn sound(input: &Input) -> Feed {
    Feed::Sound(match input.default {
        DefaultSource::Wave(columns) => SoundTexture::Wave(columns),
        DefaultSource::Spectrum(columns) => SoundTexture::Spectrum(columns),
        _ => SoundTexture::SpectrumAndWave,
    })
}

/// Loads a picture, unless the demo has it already.
fn texture(builder: &mut DemoBuilder, path: &Path) -> anyhow::Result<Feed> {
    let (key, textures) = (builder.context.files.key(path), &mut builder.demo.content.textures);
    let index = builder.texture_paths.iter().position(|known| *known == key).unwrap_or(textures.len());
    anyhow::ensure!(
        index < MAX_TEXTURES,
        "a demo's shaders can read at most {MAX_TEXTURES} different pictures"
    );
    if index == textures.len() {
        textures.push(builder.context.texture(path)?);
        builder.texture_paths.push(key);
    }
    Ok(Feed::Fixed(Source::Texture(index)))
}

/// Files are sampled as they are in each convention's home tool.
fn default_sampling(feed: &Feed, convention: Convention) -> Sampling {
    let (filter, wrap) = match (feed, convention) {
        (Feed::Sound(_), _) => (Filter::Linear, Wrap::Clamp),
        (Feed::Fixed(Source::Nothing | Source::Depth | Source::Normal), _) => (Filter::Nearest, Wrap::Clamp),
        (Feed::Fixed(Source::Texture(_)), Convention::Shadertoy | Convention::Sky) => {
            (Filter::Mipmap, Wrap::Repeat)
        }
        (Feed::Fixed(_), _) => (Filter::Mipmap, Wrap::Clamp),
    };
    Sampling { filter, wrap }
}
