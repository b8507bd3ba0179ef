//! Reads the lines of a text PLY element. Captures have hundreds of millions, so this works on bytes, and parses
//! only the numbers that it needs.

use std::io::{BufRead, Read};

use anyhow::{Context, Result, bail, ensure};

use super::header::{Element, Property};

/// A block and its points fit the processor's cache.
const BLOCK_BYTES: u64 = 64 << 10;
const MAX_LINE_BYTES: u64 = 1 << 20;
/// A number with fewer digits than this has entries is exact as a float. So are these, and so one division rounds it
/// correctly.
const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// Passes over an element that is not the points.
pub fn skip(reader: &mut dyn BufRead, element: &Element) -> Result<()> {
    let (mut left, mut line) = (if element.properties.is_empty() { 0 } else { element.count }, Vec::new());
    while left > 0 {
        line.clear();
        finish_line(reader, &mut line)?;
        ensure!(!line.is_empty(), "it is cut short: its header claims {} of {}", element.count, element.name);
        left -= u64::from(!line.trim_ascii().is_empty());
    }
    Ok(())
}

/// Hands out the first `fields` of each line's x, y, z, red, green and blue. It reads past the last line.
pub fn read(
    reader: &mut dyn BufRead,
    element: &Element,
    fields: usize,
    on_points: &mut dyn FnMut(&[[f64; 6]]),
) -> Result<()> {
    let is_wanted = |property: &Property| property.field.is_some_and(|field| field < fields);
    let wanted =
        &element.properties[..element.properties.iter().rposition(is_wanted).map_or(0, |last| last + 1)];
    let is_whole_line = wanted.len() == element.properties.len();
    let (mut block, mut points) = (Vec::new(), Vec::new());
    let (count, mut done) = (element.count as usize, 0);
    while done < count {
        block.clear();
        reader.take(BLOCK_BYTES).read_to_end(&mut block)?;
        finish_line(reader, &mut block)?;
        ensure!(!block.is_empty(), "it is cut short: it has {done} of {count} points");
        block.push(b'\n');
        let mut words = Words { text: &block, at: 0 };
        points.clear();
        while done < count && words.find_line() {
            points.push(words.point(wanted, is_whole_line).with_context(|| format!("point {done}"))?);
            done += 1;
        }
        on_points(&points);
    }
    Ok(())
}

fn finish_line(reader: &mut dyn BufRead, text: &mut Vec<u8>) -> Result<()> {
    let length = reader.take(MAX_LINE_BYTES).read_until(b'\n', text)?;
    ensure!((length as u64) < MAX_LINE_BYTES, "it has a line of over {MAX_LINE_BYTES} bytes");
    Ok(())
}

/// A place in some lines of text. The text ends in a line feed, which stops every loop.
struct Words<'a> {
    text: &'a [u8],
    at: usize,
}

impl Words<'_> {
    /// Moves to the next line that is not blank, if there is one.
    #[inline]
    fn find_line(&mut self) -> bool {
        while self.text.get(self.at).is_some_and(|&byte| byte <= b' ') {
            self.at += 1;
        }
        self.at < self.text.len()
    }

    /// Moves to the next word of this line, if there is one.
    #[inline]
    fn find_word(&mut self) -> bool {
        loop {
            match self.text[self.at] {
                b'\n' => return false,
                ..=b' ' => self.at += 1,
                _ => return true,
            }
        }
    }

    #[inline]
    fn skip_word(&mut self) {
        while self.text[self.at] > b' ' {
            self.at += 1;
        }
    }

    /// Parses the first properties of a line, and moves to its end.
    #[inline]
    fn point(&mut self, properties: &[Property], is_whole_line: bool) -> Result<[f64; 6]> {
        const TOO_FEW: &str = "its line has too few numbers";
        let mut point = [0.0; 6];
        for property in properties {
            ensure!(self.find_word(), TOO_FEW);
            if let Some(field) = property.field {
                point[field] = self.number()?;
            } else if property.list_length.is_none() {
                self.skip_word();
            } else {
                for _ in 0..self.number()? as u64 {
                    ensure!(self.find_word(), TOO_FEW);
                    self.skip_word();
                }
            }
        }
        if is_whole_line {
            ensure!(!self.find_word(), "its line has more numbers than the header has properties");
        } else {
            self.at += (&self.text[self.at..]).skip_until(b'\n')?;
        }
        Ok(point)
    }

    /// Parses a plain decimal itself, and leaves any other form to the standard library.
    #[inline(always)]
    fn number(&mut self) -> Result<f64> {
        let start = self.at;
        let is_negative = self.text[start] == b'-';
        let mut mantissa = 0;
        let whole_digits = self.digits(start + usize::from(is_negative), &mut mantissa);
        let decimals = if self.text[self.at] == b'.' { self.digits(self.at + 1, &mut mantissa) } else { 0 };
        if self.text[self.at] > b' ' || !(1..POWERS_OF_TEN.len()).contains(&(whole_digits + decimals)) {
            self.skip_word();
            return unusual_number(&self.text[start..self.at]);
        }
        Ok(if is_negative { -mantissa } else { mantissa } as f64 / POWERS_OF_TEN[decimals])
    }

    /// Moves past the digits from `start` on, appends them to `mantissa`, and returns how many there were.
    #[inline(always)]
    fn digits(&mut self, start: usize, mantissa: &mut i64) -> usize {
        let mut end = start;
        while let digit @ b'0'..=b'9' = self.text[end] {
            *mantissa = mantissa.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
            end += 1;
        }
        self.at = end;
        end - start
    }
}

#[cold]
fn unusual_number(word: &[u8]) -> Result<f64> {
    if let Some(number) = str::from_utf8(word).ok().and_then(|word| word.parse().ok()) {
        return Ok(number);
    }
    match String::from_utf8_lossy(word) {
        // Microsoft's C library writes `-nan(ind)` and `1.#QNAN`.
        word if word.contains("nan(") || word.contains("1.#") => Ok(f64::NAN),
        word => bail!("{word:.40} is not a number"),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn numbers_are_those_of_the_standard_library(digits in prop::collection::vec(0..26usize, 1..22)) {
            let word: String = digits.iter().map(|&index| char::from(b"01234567890123456789...-+e"[index])).collect();
            let parsed = Words { text: format!("{word}\n").as_bytes(), at: 0 }.number().ok();
            prop_assert_eq!(parsed, word.parse().ok(), "{}", word);
        }
    }
}
