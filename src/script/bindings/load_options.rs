//! The map of options that `load` takes. Its keys are the flags of `pack`, with `_` for `-`.

use std::{fmt::Display, ops::RangeInclusive, path::PathBuf, str::FromStr};

use rhai::{Dynamic, Map};

use crate::{
    asset::LoadOptions,
    choice::Choice,
    import::volume,
    script::engine::{
        error::{self, RhaiResult},
        value,
    },
};

/// Stores one entry of the map in the options.
type Setter = fn(&mut LoadOptions, &Entry) -> RhaiResult<()>;

const SETTERS: [(&str, Setter); 23] = [
    ("kind", |options, entry| set(&mut options.kind, entry.choice())),
    ("as", |options, entry| set(&mut options.kind, entry.choice())),
    ("resolution", |options, entry| {
        set(&mut options.resolution, entry.within("a whole number", LoadOptions::RESOLUTIONS))
    }),
    ("animation", |options, entry| set(&mut options.animation, entry.name_or_number())),
    ("texture", |options, entry| set(&mut options.texture, entry.path())),
    ("fps", |options, entry| set(&mut options.fps, value::number(entry.value, entry.key))),
    ("threshold", |options, entry| set(&mut options.threshold, value::number(entry.value, entry.key))),
    ("grid", |options, entry| set(&mut options.grid, entry.name_or_number())),
    ("band", |options, entry| set(&mut options.band, entry.within("a number", LoadOptions::BANDS))),
    ("bits", |options, entry| set(&mut options.bits, entry.within("a whole number", LoadOptions::BITS))),
    ("similar", |options, entry| {
        set(&mut options.similar, entry.within("a number", LoadOptions::SIMILARITIES))
    }),
    ("thicken", |options, entry| match entry.value.as_bool() {
        Ok(true) => set(&mut options.thicken, Ok(LoadOptions::USUAL_THICKENING)),
        _ => set(&mut options.thicken, entry.within("true or a number", LoadOptions::THICKENINGS)),
    }),
    ("dims", |options, entry| set(&mut options.dims, entry.triple("three whole numbers"))),
    ("scalar", |options, entry| set(&mut options.scalar, entry.choice())),
    ("big_endian", |options, entry| {
        options.big_endian = entry.value.as_bool().map_err(|_| entry.mismatch("true or false"))?;
        Ok(())
    }),
    ("levels", |options, entry| {
        set(&mut options.levels, entry.within("a whole number", LoadOptions::LEVELS))
    }),
    ("up", |options, entry| set(&mut options.up, entry.choice())),
    ("spacing", |options, entry| set(&mut options.spacing, entry.triple("three numbers"))),
    ("relief", |options, entry| {
        set(&mut options.relief, entry.within("a whole number", LoadOptions::RELIEFS))
    }),
    ("stack", |options, entry| set(&mut options.stack, entry.choice())),
    ("color_quality", |options, entry| {
        set(&mut options.color_quality, entry.within("a whole number", LoadOptions::COLOR_QUALITIES))
    }),
    ("chroma", |options, entry| set(&mut options.chroma, entry.choice())),
    ("mips", |options, entry| set(&mut options.mips, entry.choice())),
];

/// `resolve` turns a path that is written in the script into the file that it stands for.
pub fn from_map(map: &Map, resolve: &dyn Fn(&str) -> PathBuf) -> RhaiResult<LoadOptions> {
    let mut options = LoadOptions { uses_cache: true, ..LoadOptions::default() };
    for (key, value) in map {
        let setter = error::choose("option", key, SETTERS)?;
        // `false` leaves any option at its default, so that a script can choose with an `if`.
        if value.as_bool() != Ok(false) {
            setter(&mut options, &Entry { key, value, resolve })?;
        }
    }
    Ok(options)
}

fn set<T>(option: &mut Option<T>, value: RhaiResult<T>) -> RhaiResult<()> {
    *option = Some(value?);
    Ok(())
}

/// One key of the map, and its value.
struct Entry<'a> {
    key: &'a str,
    value: &'a Dynamic,
    resolve: &'a dyn Fn(&str) -> PathBuf,
}

impl Entry<'_> {
    fn choice<T: Choice>(&self) -> RhaiResult<T> {
        error::choose(self.key, &value::text(self.value, self.key)?, T::by_name())
    }

    fn path(&self) -> RhaiResult<PathBuf> {
        Ok((self.resolve)(&value::text(self.value, self.key)?))
    }

    fn name_or_number(&self) -> RhaiResult<String> {
        scalar(self.value).ok_or_else(|| self.mismatch("a name or a number"))
    }

    fn within<T: FromStr + PartialOrd + Display>(
        &self,
        kind: &str,
        range: RangeInclusive<T>,
    ) -> RhaiResult<T> {
        let number = scalar(self.value).filter(|number| range.contains(number));
        number.ok_or_else(|| self.mismatch(&format!("{kind} from {} to {}", range.start(), range.end())))
    }

    /// Takes an array, or a string such as `"256x256x128"`.
    fn triple<T: FromStr>(&self, expected: &str) -> RhaiResult<[T; 3]> {
        let numbers = match self.value.as_array_ref() {
            Ok(array) => {
                array.iter().map(scalar).collect::<Option<Vec<T>>>().and_then(|all| all.try_into().ok())
            }
            Err(_) => volume::triple(&self.value.to_string()).ok(),
        };
        numbers.ok_or_else(|| self.mismatch(expected))
    }

    fn mismatch(&self, expected: &str) -> Box<rhai::EvalAltResult> {
        value::mismatch(self.key, expected, self.value)
    }
}

/// Converts a number or a string through its text, so that `8`, `8.0` and `"8"` are all whole numbers and `8.5` is not.
fn scalar<T: FromStr>(value: &Dynamic) -> Option<T> {
    match value.as_float() {
        Ok(number) => number.to_string().parse().ok(),
        Err(_) if value.is_int() || value.is_string() || value.is_char() => value.to_string().parse().ok(),
        Err(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{asset::Kind, import::orientation::Up};

    fn options(map: &str) -> Result<LoadOptions, String> {
        let map: Map = rhai::Engine::new().eval(map).unwrap();
        let options = from_map(&map, &|name| format!("beside/{name}").into());
        options.map(|options| LoadOptions { uses_cache: false, ..options }).map_err(|error| error.to_string())
    }

    #[test]
    fn a_value_can_be_written_in_several_ways() {
        let default = LoadOptions::default;
        for (maps, expected) in [
            (
                &[r#"#{ kind: "sdf" }"#, r#"#{ "as": "SDF" }"#, r#"#{ Kind: "Sdf" }"#][..],
                LoadOptions { kind: Some(Kind::Sdf), ..default() },
            ),
            (
                &["#{ resolution: 8 }", "#{ resolution: 8.0 }", r#"#{ resolution: "8" }"#],
                LoadOptions { resolution: Some(8), ..default() },
            ),
            (
                &["#{ dims: [2, 3.0, 4] }", r#"#{ dims: "2x3x4" }"#],
                LoadOptions { dims: Some([2, 3, 4]), ..default() },
            ),
            (
                &["#{ animation: 1 }", "#{ animation: 1.0 }", r#"#{ animation: "1" }"#],
                LoadOptions { animation: Some("1".into()), ..default() },
            ),
            (&["#{ thicken: true }", "#{ thicken: 0.7 }"], LoadOptions { thicken: Some(0.7), ..default() }),
            (
                &[r#"#{ threshold: -3, grid: "flame" }"#, r#"#{ threshold: -3.0, grid: "flame" }"#],
                LoadOptions { threshold: Some(-3.0), grid: Some("flame".into()), ..default() },
            ),
            (&["#{ band: 1.9 }"], LoadOptions { band: Some(1.9), ..default() }),
            (&[r#"#{ up: "-Y" }"#], LoadOptions { up: Some(Up::MinusY), ..default() }),
            (
                &[r#"#{ texture: "a.png" }"#],
                LoadOptions { texture: Some("beside/a.png".into()), ..default() },
            ),
            (&["#{ thicken: false, big_endian: false, resolution: false }"], default()),
        ] {
            for map in maps {
                assert_eq!(options(map).as_ref(), Ok(&expected), "{map}");
            }
        }
    }

    #[test]
    fn a_wrong_value_names_its_option() {
        for (map, complaint) in [
            ("#{ resolution: 8.5 }", "resolution takes a whole number from 1 to 16384, not 8.5"),
            ("#{ resolution: true }", "resolution takes a whole number"),
            ("#{ bits: 9 }", "bits takes a whole number from 4 to 8, not 9"),
            ("#{ dims: [2, 2] }", "dims takes three whole numbers"),
            ("#{ big_endian: 1 }", "big_endian takes true or false"),
            (r#"#{ chroma: "hlaf" }"#, r#"there is no chroma "hlaf"; did you mean "half"?"#),
            ("#{ relif: false }", r#"did you mean "relief"?"#),
        ] {
            let error = options(map).unwrap_err();
            assert!(error.contains(complaint), "{map}: {error}");
        }
    }
}
