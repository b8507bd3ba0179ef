//! The header of a PLY file, as far as a point cloud needs it.

use std::io::{BufRead, Read};

use anyhow::{Context, Result, bail, ensure};

use crate::import::scalar::Scalar;

const MAX_HEADER_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub struct Property {
    pub scalar: Scalar,
    /// The type of the length in front of a list.
    pub list_length: Option<Scalar>,
    /// Which of x, y, z, red, green and blue it is.
    pub field: Option<usize>,
}

impl Header {
    /// Reads up to the first byte of the data.
    pub fn read(reader: &mut dyn BufRead) -> Result<Self> {
        let mut lines = reader.take(MAX_HEADER_BYTES).split(b'\n');
        let (mut encoding, mut elements) = (None, Vec::<Element>::new());
        loop {
            let line =
                String::from_utf8_lossy(&lines.next().context("its PLY header has no end")??).to_lowercase();
            let (name, scalar, list_length) = match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["end_header"] => break,
                ["property", "list", length, scalar, name] => {
                    (name, scalar, Some(Scalar::from_name(length)?))
                }
                ["property", scalar, name] => (name, scalar, None),
                ["element", name, count] => {
                    let count = count.parse().ok().with_context(|| format!("{count:.40} is not a count"))?;
                    elements.push(Element { name: name.into(), count, properties: Vec::new() });
                    continue;
                }
                ["format", name, ..] => {
                    encoding = Some(Encoding::from_name(name)?);
                    continue;
                }
                [] | ["ply"] | ["comment" | "obj_info", ..] => continue,
                _ => bail!("its PLY header has the unknown line \"{:.60}\"", line.trim()),
            };
            let field = field_of(name).filter(|_| list_length.is_none());
            let scalar = match Scalar::from_name(scalar)? {
                // Some programs declare their colours' bytes as `char`.
                Scalar::I8 if field >= Some(3) => Scalar::U8,
                scalar => scalar,
            };
            let element = elements.last_mut().context("its PLY header has a property of no element")?;
            element.properties.push(Property { scalar, list_length, field });
        }
        Ok(Self { encoding: encoding.context("its PLY header has no format")?, elements })
    }

    pub fn has_faces(&self) -> bool {
        self.elements.iter().any(|element| element.name == "face" && element.count > 0)
    }

    /// Checks the counts against the length of the file, before anything is allocated or looped over.
    pub fn check_counts(&self, file_bytes: u64) -> Result<()> {
        for Element { name, count, properties } in &self.elements {
            let least_bytes = |property: &Property| match self.encoding {
                Encoding::Text => 1,
                _ => property.list_length.unwrap_or(property.scalar).bytes() as u64,
            };
            ensure!(
                *count <= file_bytes / properties.iter().map(least_bytes).sum::<u64>().max(1),
                "it is cut short: its header claims {count} of {name}, more than the file can hold"
            );
        }
        Ok(())
    }
}

impl Encoding {
    fn from_name(name: &str) -> Result<Self> {
        Ok(match name {
            "ascii" => Self::Text,
            "binary_little_endian" => Self::LittleEndian,
            "binary_big_endian" => Self::BigEndian,
            _ => bail!("its format is the unknown {name:.40}"),
        })
    }
}

impl Element {
    /// The type of one of x, y, z, red, green and blue.
    pub fn scalar_of(&self, field: usize) -> Option<Scalar> {
        self.properties.iter().rfind(|property| property.field == Some(field)).map(|property| property.scalar)
    }
}

fn field_of(name: &str) -> Option<usize> {
    Some(match name.trim_start_matches("diffuse_") {
        "x" => 0,
        "y" => 1,
        "z" => 2,
        "red" | "r" => 3,
        "green" | "g" => 4,
        "blue" | "b" => 5,
        _ => return None,
    })
}
