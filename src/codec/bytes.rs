//! The numbers that files are made of: little-endian, or LEB128 for counts and indices.

use anyhow::{Context, Result, bail, ensure};

use crate::geometry::{MAX_MATERIALS, Material};

#[derive(Default)]
pub struct ByteWriter(pub Vec<u8>);

impl ByteWriter {
    pub fn put<const N: usize>(&mut self, bytes: [u8; N]) {
        self.0.extend(bytes);
    }

    pub fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn signed(&mut self, number: i32) {
        self.number(fold_sign(number));
    }

    pub fn floats<const N: usize>(&mut self, floats: [f32; N]) {
        self.0.extend(floats.map(f32::to_le_bytes).as_flattened());
    }

    /// After its length.
    pub fn section(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u32);
        self.0.extend(bytes);
    }

    pub fn material(&mut self, material: &Material) {
        self.floats([material.emission, material.metal, material.roughness, material.glass, material.ior]);
    }

    pub fn materials(&mut self, materials: &[Material]) {
        self.number(materials.len() as u32);
        materials.iter().for_each(|material| self.material(material));
    }
}

pub struct ByteReader<'a>(pub &'a [u8]);

impl<'a> ByteReader<'a> {
    pub fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk().context("its data ends too early")?;
        self.0 = rest;
        Ok(*bytes)
    }

    pub fn number(&mut self) -> Result<u32> {
        let mut number = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let [byte] = self.take()?;
            number |= u64::from(byte & 0x7f) << shift;
            if let (..0x80, Ok(number)) = (byte, u32::try_from(number)) {
                return Ok(number);
            }
        }
        bail!("a number has more than 32 bits")
    }

    /// A number from 1 to `most`.
    pub fn count(&mut self, what: &str, most: usize) -> Result<usize> {
        let count = self.number()? as usize;
        ensure!((1..=most).contains(&count), "it claims {count} {what}; there can be 1 to {most}");
        Ok(count)
    }

    pub fn signed(&mut self) -> Result<i32> {
        self.number().map(unfold_sign)
    }

    pub fn floats<const N: usize>(&mut self) -> Result<[f32; N]> {
        let bytes = self.bytes(4 * N)?.as_chunks().0;
        Ok(std::array::from_fn(|index| f32::from_le_bytes(bytes[index])))
    }

    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).context("its data ends too early")
    }

    pub fn section(&mut self) -> Result<&'a [u8]> {
        self.number().and_then(|length| self.bytes(length as usize))
    }

    pub fn material(&mut self) -> Result<Material> {
        let [emission, metal, roughness, glass, ior] = self.floats()?;
        let material = Material { emission, metal, roughness, glass, ior };
        ensure!(material == material.clamped(), "a material is out of range");
        Ok(material)
    }

    pub fn materials(&mut self) -> Result<Vec<Material>> {
        (0..self.count("materials", MAX_MATERIALS)?).map(|_| self.material()).collect()
    }
}

/// 0, -1, 1, -2 and so on become 0, 1, 2, 3.
pub fn fold_sign(number: i32) -> u32 {
    (number << 1 ^ number >> 31) as u32
}

pub fn unfold_sign(number: u32) -> i32 {
    (number >> 1) as i32 ^ -((number & 1) as i32)
}
