//! A field as the bytes of a `.reel` file, which `docs/reel.md` specifies.

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, UVec3};

use super::{
    CONSTANTS, CUBE, Curve, Field, Mip, SIDE, constant_pages, page_counts,
    prediction::{self, PATTERNS, STREAMS, Weights, Window},
};
use crate::{
    codec::{ByteReader, ByteWriter},
    geometry::{FIELD_SIDES, Lattice, cell_at, cell_count, cell_index, cells_of},
};

/// Stands for a page or a block that is mentioned for the first time.
const NEW: u32 = CONSTANTS as u32;

impl Field {
    pub fn write(&self, out: &mut ByteWriter) {
        let Lattice { size, solid, cell_size, origin } = self.lattice;
        size.to_array().into_iter().for_each(|side| out.number(side));
        solid.iter().for_each(|corner| out.floats(corner.to_array()));
        [cell_size, origin.x, origin.y, origin.z].iter().for_each(|value| out.put(value.to_le_bytes()));
        out.put([self.curve.bits as u8]);
        out.floats([self.curve.band, self.error[0], self.error[1]]);
        out.put(self.color);
        out.material(&self.material);
        for (index, &code) in self.mip.codes.iter().enumerate() {
            out.signed(i32::from(code.wrapping_sub(mip_guess(&self.mip, index))));
        }
        out.0.extend(self.page_table.iter().map(|&page| page.min(NEW) as u8));
        let mut count = NEW;
        for &entry in self.pages[CONSTANTS..].iter().flatten() {
            out.number(match entry >> 3 {
                block @ ..NEW => block,
                block if block == count => NEW,
                block => NEW + 1 + ((count - 1 - block) << 3 | entry & 7),
            });
            count += u32::from(entry >> 3 == count);
        }

        let places = self.first_places();
        let weights = prediction::fit(self, &places);
        let mut streams = vec![Vec::new(); STREAMS];
        weights.iter().flatten().for_each(|&weight| out.signed(weight.into()));
        for (block, &place) in self.blocks[CONSTANTS..].iter().zip(&places) {
            let mut window = Window::before(self, place);
            for (index, &code) in block.iter().enumerate() {
                let guess = window.guess(index, &weights);
                streams[guess.stream].push(code.wrapping_sub(guess.code).wrapping_mul(guess.outwards as u8));
                window.set(index, code);
            }
        }
        streams.iter().for_each(|stream| out.section(stream));
    }

    /// Whatever this returns is safe to trace: every index is in range.
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        let lattice = read_lattice(input)?;
        let [bits] = input.take()?;
        let [band, error @ ..] = input.floats::<3>()?;
        let curve = Curve { bits: bits.into(), band };
        ensure!(
            Curve::BITS.contains(&curve.bits) && Curve::BANDS.contains(&band),
            "it claims {bits} bits for a band of {band}"
        );
        let color = input.take()?;
        let material = input.material()?;
        let mut mip = Mip::blank(lattice.size);
        for index in 0..mip.codes.len() {
            mip.codes[index] = mip_guess(&mip, index).wrapping_add(input.signed()? as i16);
        }
        let mut field = Self {
            lattice,
            curve,
            color,
            material,
            error,
            mip,
            page_table: Vec::new(),
            pages: constant_pages(),
            blocks: curve.constant_blocks(),
        };
        field.read_palette(input)?;
        field.read_blocks(input)?;
        Ok(field)
    }

    fn read_palette(&mut self, input: &mut ByteReader) -> Result<()> {
        let mut count = NEW;
        for &page in input.bytes(cell_count(page_counts(self.lattice)))? {
            ensure!(u32::from(page) <= NEW, "a page is of the unknown kind {page}");
            self.page_table.push(if u32::from(page) == NEW { self.pages.len() as u32 } else { page.into() });
            if u32::from(page) == NEW {
                let mut entries = [0; 64];
                for entry in &mut entries {
                    *entry = match input.number()? {
                        block @ ..NEW => block << 3,
                        NEW => count << 3,
                        number => {
                            let back = number - NEW - 1;
                            (count - 1)
                                .checked_sub(back >> 3)
                                .context("a reference points past what has been defined")?
                                << 3
                                | back & 7
                        }
                    };
                    count += u32::from(*entry >> 3 == count);
                    ensure!(count as usize <= CONSTANTS + input.0.len() / 64, "its data ends too early");
                }
                self.pages.push(entries);
            }
        }
        Ok(())
    }

    fn read_blocks(&mut self, input: &mut ByteReader) -> Result<()> {
        let mut weights = [Weights::default(); PATTERNS];
        for weight in weights.iter_mut().flatten() {
            *weight = input.signed()? as i16;
        }
        let mut streams =
            (0..STREAMS).map(|_| input.section().map(ByteReader)).collect::<Result<Vec<_>>>()?;
        for place in self.first_places() {
            let (mut window, mut block) = (Window::before(self, place), [0; 64]);
            for (index, code) in block.iter_mut().enumerate() {
                let guess = window.guess(index, &weights);
                let [difference] = streams[guess.stream].take()?;
                *code = guess.code.wrapping_add(difference.wrapping_mul(guess.outwards as u8));
                ensure!(*code <= self.curve.top(), "a sample is out of range");
                window.set(index, *code);
            }
            self.blocks.push(block);
        }
        Ok(())
    }

    /// Where each stored block first stands. There it is not mirrored, and what lies before it is known.
    pub(super) fn first_places(&self) -> Vec<UVec3> {
        let mut places = Vec::new();
        for (index, &page) in self.page_table.iter().enumerate().filter(|entry| *entry.1 >= NEW) {
            for (within, entry) in cells_of(CUBE).zip(self.pages[page as usize]) {
                if entry as usize >> 3 == CONSTANTS + places.len() {
                    places.push(cell_at(index, self.page_counts()) * SIDE + within);
                }
            }
        }
        places
    }
}

/// Lorenzo's predictor, from the seven nodes before.
fn mip_guess(mip: &Mip, index: usize) -> i16 {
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
