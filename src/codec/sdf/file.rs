//! The file layout: writes and reads a field as the payload of a `.reel` file. `docs/reel.md` specifies it.

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, UVec3};

use super::{
    block::{BLOCK_SAMPLES, CONSTANTS, FLIP_BITS, FLIP_MASK, PAGE_BLOCKS, constant_pages, page_counts},
    field::Field,
    mip::Mip,
    prediction::{self, PATTERNS, STREAMS, Weights, Window},
    quantizer::Quantizer,
};
use crate::{
    codec::{ByteReader, ByteWriter},
    geometry::{FIELD_SIDES, Lattice, cell_at, cell_count, cell_index, cells_of},
};

/// The code for a page or a block that occurs for the first time. Lower codes are the constant ones.
const NEW: u32 = CONSTANTS as u32;

impl Field {
    /// Appends the field to a file's payload.
    pub fn write(&self, out: &mut ByteWriter) {
        let Lattice { size, solid, cell_size, origin } = self.lattice;
        size.to_array().into_iter().for_each(|side| out.varint(side));
        solid.iter().for_each(|corner| out.floats(corner.to_array()));
        [cell_size, origin.x, origin.y, origin.z].iter().for_each(|value| out.put(value.to_le_bytes()));
        out.put([self.quantizer.bits as u8]);
        out.floats([self.quantizer.band, self.error[0], self.error[1]]);
        out.put(self.color);
        out.material(&self.material);
        for (index, &code) in self.mip.codes.iter().enumerate() {
            out.signed_varint(i32::from(code.wrapping_sub(predict_mip(&self.mip, index))));
        }
        out.0.extend(self.page_table.iter().map(|&page| page.min(NEW) as u8));
        let mut count = NEW;
        for &entry in self.pages[CONSTANTS..].iter().flatten() {
            out.varint(match entry >> FLIP_BITS {
                block @ ..NEW => block,
                block if block == count => NEW,
                block => NEW + 1 + ((count - 1 - block) << FLIP_BITS | entry & FLIP_MASK),
            });
            count += u32::from(entry >> FLIP_BITS == count);
        }

        let positions = self.first_positions();
        let weights = prediction::fit(self, &positions);
        let mut streams = vec![Vec::new(); STREAMS];
        weights.iter().flatten().for_each(|&weight| out.signed_varint(weight.into()));
        for (block, &position) in self.blocks[CONSTANTS..].iter().zip(&positions) {
            let mut window = Window::before(self, position);
            for (index, &code) in block.iter().enumerate() {
                let prediction = window.predict(index, &weights);
                streams[prediction.stream]
                    .push(code.wrapping_sub(prediction.code).wrapping_mul(prediction.sign as u8));
                window.set(index, code);
            }
        }
        streams.iter().for_each(|stream| out.section(stream));
    }

    /// Reads and validates a field. The result is safe to trace: every index is in range.
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        let lattice = read_lattice(input)?;
        let [bits] = input.take()?;
        let [band, error @ ..] = input.floats::<3>()?;
        let quantizer = Quantizer { bits: bits.into(), band };
        ensure!(
            Quantizer::BITS.contains(&quantizer.bits) && Quantizer::BANDS.contains(&band),
            "it claims {bits} bits for a band of {band}"
        );
        let color = input.take()?;
        let material = input.material()?;
        let mut mip = Mip::blank(lattice.size);
        for index in 0..mip.codes.len() {
            mip.codes[index] = predict_mip(&mip, index).wrapping_add(input.signed_varint()? as i16);
        }
        let mut field = Self {
            lattice,
            quantizer,
            color,
            material,
            error,
            mip,
            page_table: Vec::new(),
            pages: constant_pages(),
            blocks: quantizer.constant_blocks(),
        };
        field.read_palette(input)?;
        field.read_blocks(input)?;
        Ok(field)
    }

    /// Reads the page table and the pages.
    fn read_palette(&mut self, input: &mut ByteReader) -> Result<()> {
        let mut count = NEW;
        for &page in input.bytes(cell_count(page_counts(self.lattice)))? {
            ensure!(u32::from(page) <= NEW, "a page is of the unknown kind {page}");
            self.page_table.push(if u32::from(page) == NEW { self.pages.len() as u32 } else { page.into() });
            if u32::from(page) == NEW {
                let mut entries = [0; PAGE_BLOCKS];
                for entry in &mut entries {
                    *entry = match input.varint()? {
                        block @ ..NEW => block << FLIP_BITS,
                        NEW => count << FLIP_BITS,
                        number => {
                            let back = number - NEW - 1;
                            let block = (count - 1)
                                .checked_sub(back >> FLIP_BITS)
                                .context("a reference points past what has been defined")?;
                            block << FLIP_BITS | back & FLIP_MASK
                        }
                    };
                    count += u32::from(*entry >> FLIP_BITS == count);
                    // Each new block needs a byte for each of its samples later in the file.
                    ensure!(
                        count as usize <= CONSTANTS + input.0.len() / BLOCK_SAMPLES,
                        "its data ends too early"
                    );
                }
                self.pages.push(entries);
            }
        }
        Ok(())
    }

    /// Reads the predictor's weights and the residuals, and reconstructs the blocks. The palette must have
    /// been read.
    fn read_blocks(&mut self, input: &mut ByteReader) -> Result<()> {
        let mut weights = [Weights::default(); PATTERNS];
        for weight in weights.iter_mut().flatten() {
            *weight = input.signed_varint()? as i16;
        }
        let mut streams =
            (0..STREAMS).map(|_| input.section().map(ByteReader)).collect::<Result<Vec<_>>>()?;
        for position in self.first_positions() {
            let (mut window, mut block) = (Window::before(self, position), [0; BLOCK_SAMPLES]);
            for (index, code) in block.iter_mut().enumerate() {
                let prediction = window.predict(index, &weights);
                let [residual] = streams[prediction.stream].take()?;
                *code = prediction.code.wrapping_add(residual.wrapping_mul(prediction.sign as u8));
                ensure!(*code <= self.quantizer.max_code(), "a sample is out of range");
                window.set(index, *code);
            }
            self.blocks.push(block);
        }
        Ok(())
    }
}

/// Predicts a node of the mip from the other seven corners of the cube that ends at it (the Lorenzo
/// predictor).
fn predict_mip(mip: &Mip, index: usize) -> i16 {
    let node = cell_at(index, mip.size);
    cells_of(UVec3::splat(2)).skip(1).filter(|back| node.cmpge(*back).all()).fold(0, |sum: i16, back| {
        let code = mip.codes[cell_index(node - back, mip.size)];
        if back.element_sum() == 2 { sum.wrapping_sub(code) } else { sum.wrapping_add(code) }
    })
}

fn read_lattice(input: &mut ByteReader) -> Result<Lattice> {
    let mut side = || input.count("samples on a side", *FIELD_SIDES.end() as usize).map(|side| side as u32);
    let size = UVec3::new(side()?, side()?, side()?);
    let solid @ [low, high] = [input.floats()?.into(), input.floats()?.into()];
    let mut double = || input.take().map(f64::from_le_bytes);
    let lattice =
        Lattice { size, solid, cell_size: double()?, origin: DVec3::new(double()?, double()?, double()?) };
    let is_ordered =
        low.min_element() >= 0.0 && low.cmple(high).all() && high.cmple(size.as_vec3()).all() && low != high;
    if size.min_element() < 2 || !is_ordered || !lattice.cell_size.is_normal() || !lattice.origin.is_finite()
    {
        bail!("its lattice is out of range");
    }
    Ok(lattice)
}
