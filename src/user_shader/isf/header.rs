//! Turns an ISF header into uniforms, images and passes.

use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use super::{
    defaults::default_of,
    json::{self, items, number},
    size::Side,
};
use crate::{
    files::beside,
    user_shader::{
        DefaultSource, Pass, Role,
        syntax::{
            program::Variable,
            token::{Place, is_name},
            types::Type,
        },
    },
};

const MAX_PASSES: usize = 32;
const MAX_ENTRIES: usize = 1024;
const AUDIO_COLUMNS: f64 = 512.0;
const MAX_AUDIO_COLUMNS: f64 = 4096.0;
const FEEDBACK: &str =
    "a persistent buffer is not supported, since feedback from earlier frames would break seeking";

#[derive(Default)]
pub struct Header {
    /// Each with the labels of its menu.
    pub uniforms: Vec<(Variable, Vec<(String, f64)>)>,
    pub images: Vec<(String, Place, DefaultSource)>,
    pub early_passes: Vec<Pass>,
}

struct Reader<'a> {
    text: &'a str,
    start: &'a Place,
    header: Header,
}

impl Header {
    pub fn parse(text: &str, start: &Place, path: &Path, role: Role) -> Result<Self> {
        let root = json::parse(text, start)?;
        let mut reader = Reader { text, start, header: Self::default() };
        reader.refuse_feedback(&root)?;
        reader.list(&root, "INPUTS", MAX_ENTRIES)?.iter().try_for_each(|input| reader.input(input))?;
        reader.connect_pictures(role)?;
        reader.imports(&root, path)?;
        reader.passes(reader.list(&root, "PASSES", MAX_PASSES)?)?;
        Ok(reader.header)
    }
}

impl Reader<'_> {
    /// The line where a key or a string first stands.
    fn place_of(&self, string: &str) -> Place {
        let offset = self.text.find(&format!("\"{string}\"")).unwrap_or(0);
        self.start.lines_below(self.text[..offset].matches('\n').count())
    }

    fn list<'v>(&self, root: &'v Value, key: &str, limit: usize) -> Result<&'v [Value]> {
        let count = root[key].as_object().map_or(items(&root[key]).len(), serde_json::Map::len);
        if count > limit {
            return Err(self
                .place_of(key)
                .error(format!("{key} has more than the limit of {limit} entries")));
        }
        Ok(if count == 0 { &[] } else { items(&root[key]) })
    }

    fn name(&self, name: Option<&str>, key: &str) -> Result<(String, Place)> {
        let name = name.ok_or_else(|| self.place_of(key).error(format!("an entry of {key} has no NAME")))?;
        let place = self.place_of(name);
        if !is_name(name.trim()) {
            return Err(place.error(format!("{name:?} is not a name that GLSL allows")));
        }
        Ok((name.trim().into(), place))
    }

    fn refuse_feedback(&self, root: &Value) -> Result<()> {
        if !self.list(root, "PERSISTENT_BUFFERS", MAX_ENTRIES)?.is_empty() {
            return Err(self.place_of("PERSISTENT_BUFFERS").error(FEEDBACK));
        }
        let is_persistent = |pass: &Value, key: &str| number(&pass[key]).is_some_and(|flag| flag > 0.0);
        let mut keys = ["PERSISTENT", "persistent"].into_iter();
        let key = keys.find(|key| items(&root["PASSES"]).iter().any(|pass| is_persistent(pass, key)));
        key.map_or(Ok(()), |key| Err(self.place_of(key).error(FEEDBACK)))
    }

    fn input(&mut self, input: &Value) -> Result<()> {
        let (name, place) = self.name(input["NAME"].as_str(), "INPUTS")?;
        let kind = input["TYPE"].as_str().unwrap_or_default();
        let columns = number(&input["MAX"]).unwrap_or(AUDIO_COLUMNS).clamp(1.0, MAX_AUDIO_COLUMNS) as u32;
        let mut image = |source| {
            self.header.images.push((name.clone(), place.clone(), source));
            Ok(())
        };
        let of = match kind.trim().to_lowercase().as_str() {
            "image" => return image(DefaultSource::Nothing),
            "audio" => return image(DefaultSource::Wave(columns)),
            "audiofft" => return image(DefaultSource::Spectrum(columns)),
            "event" | "bool" => Type::BOOL,
            "long" | "int" => Type::INT,
            "float" => Type::FLOAT,
            "point2d" => Type::VEC2,
            "color" => Type::VEC4,
            _ => {
                let known = "event, bool, long, float, point2D, color, image, audio or audioFFT";
                return Err(place.error(format!("the TYPE of `{name}` is {kind:?}, but must be {known}")));
            }
        };
        let label = |label: &Value| label.as_str().map_or_else(|| label.to_string(), String::from);
        let choices = items(&input["LABELS"]).iter().zip(items(&input["VALUES"]));
        let labels = choices.filter_map(|(name, value)| Some((label(name), number(value)?))).collect();
        let variable = Variable { name, place, of, default: default_of(input, of), is_flat: false };
        self.header.uniforms.push((variable, labels));
        Ok(())
    }

    /// Chooses the images that read the picture, and for a transition the outgoing one.
    fn connect_pictures(&mut self, role: Role) -> Result<()> {
        let images = &mut self.header.images;
        let find = |wanted: &str| images.iter().position(|(name, ..)| name == wanted);
        let first = images.iter().position(|(.., source)| *source == DefaultSource::Nothing);
        match (role, find("inputImage"), find("startImage").zip(find("endImage"))) {
            (Role::Transition, _, Some((start, end))) => {
                images[start].2 = DefaultSource::Outgoing;
                images[end].2 = DefaultSource::Picture;
            }
            (Role::Transition, ..) => {
                return Err(self
                    .start
                    .error("an ISF transition needs the inputs startImage, endImage and progress"));
            }
            (_, None, Some(_)) => return Err(self.start.error("this is an ISF transition, not an effect")),
            (_, named, _) => {
                named.or(first).into_iter().for_each(|index| images[index].2 = DefaultSource::Picture)
            }
        }
        Ok(())
    }

    fn imports(&mut self, root: &Value, shader: &Path) -> Result<()> {
        let list = self.list(root, "IMPORTED", MAX_ENTRIES)?;
        let entries: Vec<(Option<&str>, &Value)> = match root["IMPORTED"].as_object() {
            Some(named) => named.iter().map(|(name, entry)| (Some(name.as_str()), entry)).collect(),
            None => list.iter().map(|entry| (entry["NAME"].as_str(), entry)).collect(),
        };
        for (name, entry) in entries {
            let (name, place) = self.name(name, "IMPORTED")?;
            let file = entry["PATH"].as_str().or(entry.as_str());
            let file = file.ok_or_else(|| place.error(format!("`{name}` needs the PATH of one picture")))?;
            self.header.images.push((name, place, DefaultSource::File(beside(shader, file))));
        }
        Ok(())
    }

    fn passes(&mut self, passes: &[Value]) -> Result<()> {
        let mut targets: Vec<String> = Vec::new();
        for (index, pass) in passes.iter().enumerate() {
            let mut target = None;
            if let Some(name) = pass["TARGET"].as_str().filter(|name| !name.is_empty()) {
                let (name, place) = self.name(Some(name), "PASSES")?;
                target = targets.iter().position(|known| *known == name);
                if target.is_none() {
                    if self.header.images.iter().any(|(known, ..)| *known == name) {
                        return Err(place.error(format!("`{name}` is both an input and a TARGET")));
                    }
                    target = Some(targets.len());
                    self.header.images.push((name.clone(), place, DefaultSource::Target(targets.len())));
                    targets.push(name);
                }
            }
            if index + 1 < passes.len() {
                let is_float = number(&pass["FLOAT"]).is_some_and(|flag| flag > 0.0);
                let size = [self.side(pass, "WIDTH")?, self.side(pass, "HEIGHT")?];
                self.header.early_passes.push(Pass { target, is_float, size });
            }
        }
        Ok(())
    }

    fn side(&self, pass: &Value, key: &str) -> Result<Side> {
        let text = match &pass[key] {
            Value::String(text) if !text.trim().is_empty() => text.clone(),
            Value::Number(pixels) => pixels.to_string(),
            _ => key.into(),
        };
        let place = self.place_of(&text);
        let is_input = |name: &str| self.header.uniforms.iter().any(|(uniform, _)| uniform.name == name);
        Side::parse(&text, &place, is_input).ok_or_else(|| {
            place.error(format!("the {key} {text:?} is not a formula of $WIDTH, $HEIGHT and the inputs"))
        })
    }
}
