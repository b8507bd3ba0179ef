//! Reads and writes the primitives of a `.reel` file. Fixed-size numbers are little-endian, and counts and
//! indices are varints (unsigned LEB128). `docs/reel.md` specifies them.

use anyhow::{Context, Result, bail, ensure};

use crate::geometry::{MAX_MATERIALS, Material};

/// Appends values to a file's payload.
#[derive(Default)]
pub struct ByteWriter(pub Vec<u8>);

impl ByteWriter {
    pub fn put<const N: usize>(&mut self, bytes: [u8; N]) {
        self.0.extend(bytes);
    }

    /// Writes an unsigned LEB128 number: seven bits a byte, lowest first.
    pub fn varint(&mut self, value: u32) {
        self.long_varint(value.into());
    }

    /// Writes a varint of up to 56 bits.
    pub fn long_varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    /// Writes a zigzag-encoded varint.
    pub fn signed_varint(&mut self, value: i32) {
        self.varint(zigzag_encode(value));
    }

    pub fn floats<const N: usize>(&mut self, floats: [f32; N]) {
        self.0.extend(floats.map(f32::to_le_bytes).as_flattened());
    }

    /// Writes the length of `bytes` as a varint, and then the bytes.
    pub fn section(&mut self, bytes: &[u8]) {
        self.varint(bytes.len() as u32);
        self.0.extend(bytes);
    }

    pub fn material(&mut self, material: &Material) {
        self.floats([material.emission, material.metal, material.roughness, material.glass, material.ior]);
    }

    /// Writes a count, and then each material.
    pub fn materials(&mut self, materials: &[Material]) {
        self.varint(materials.len() as u32);
        materials.iter().for_each(|material| self.material(material));
    }
}

/// A cursor over the unread part of a payload. Reading past the end is an error, never a panic.
pub struct ByteReader<'a>(pub &'a [u8]);

impl<'a> ByteReader<'a> {
    pub fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk().context("its data ends too early")?;
        self.0 = rest;
        Ok(*bytes)
    }

    /// Reads an unsigned LEB128 number of up to 32 bits.
    pub fn varint(&mut self) -> Result<u32> {
        self.long_varint()?.try_into().ok().context("a number has more than 32 bits")
    }

    /// Reads a varint of up to 56 bits.
    pub fn long_varint(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..56).step_by(7) {
            let [byte] = self.take()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        bail!("a number has more than 56 bits")
    }

    /// Reads a varint that must be from 1 to `max`. `what` names the counted things in the error message.
    pub fn count(&mut self, what: &str, max: usize) -> Result<usize> {
        let count = self.varint()? as usize;
        ensure!((1..=max).contains(&count), "it claims {count} {what}; there can be 1 to {max}");
        Ok(count)
    }

    /// Reads a zigzag-encoded varint.
    pub fn signed_varint(&mut self) -> Result<i32> {
        self.varint().map(zigzag_decode)
    }

    pub fn floats<const N: usize>(&mut self) -> Result<[f32; N]> {
        let bytes = self.bytes(4 * N)?.as_chunks().0;
        Ok(std::array::from_fn(|index| f32::from_le_bytes(bytes[index])))
    }

    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).context("its data ends too early")
    }

    /// Reads a length as a varint, and then that many bytes.
    pub fn section(&mut self) -> Result<&'a [u8]> {
        self.varint().and_then(|length| self.bytes(length as usize))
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

/// Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ..., so that small values of either sign make short varints.
pub fn zigzag_encode(value: i32) -> u32 {
    (value << 1 ^ value >> 31) as u32
}

/// The inverse of [`zigzag_encode`].
pub fn zigzag_decode(value: u32) -> i32 {
    (value >> 1) as i32 ^ -((value & 1) as i32)
}
